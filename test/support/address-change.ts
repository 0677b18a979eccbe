/** Drives, moves one end to another address, and gives the time until the vehicle is armed again. */
import { nowMs } from '../../src/system/clock.ts';
import { driveOverLink } from './link-drive.ts';
import { BOARD, sh } from './namespaces.ts';
import { sleep } from './wait.ts';

const [NEW_BOARD, NEW_PILOT] = ['198.18.1.11', '198.18.1.12'];
/** Stands for a name, a VPN address or a router: whatever goes on leading to the board. */
const STEADY = '198.18.9.9';

function leadTo(link, address: string) {
  link.there(`nft -f - <<END
    table ip steady {}
    delete table ip steady
    table ip steady { chain out { type nat hook output priority -100; ip daddr ${STEADY} dnat to ${address}; }; }
END`);
}

const moveBoard = () => sh(`ip address flush dev board; ip address add ${NEW_BOARD}/24 dev board`);

const MOVES = {
  pilot: (link) =>
    link.there(
      `ip address flush dev pilot; ip address add ${NEW_PILOT}/24 dev pilot; ip route replace default dev pilot`,
    ),
  'vehicle, with the link still leading to it': (link) => {
    moveBoard();
    leadTo(link, NEW_BOARD);
  },
  'vehicle, with the link’s address gone': moveBoard,
};

export const MOVERS = Object.keys(MOVES);

export async function changeAddress(mover: string, { settleMs = 0, ...options } = {}) {
  const steady = mover.includes('still');
  const prepare = (link) => {
    // The board's other address would be a way round.
    link.filter({ up: 'ip daddr 198.18.0.1' });
    if (steady) leadTo(link, BOARD);
  };
  const { link, program, history } = await driveOverLink({
    ...options,
    prepare,
    listenAt: '::',
    host: steady ? STEADY : BOARD,
  });
  await sleep(settleMs);
  const movedAtMs = nowMs();
  MOVES[mover](link);
  const back = await program.until(
    () => history(movedAtMs).changes.find(({ state }) => state === 'armed'),
    'the vehicle to be armed again',
  );
  return { backMs: back.t - movedAtMs, changes: history(movedAtMs).changes, program };
}
