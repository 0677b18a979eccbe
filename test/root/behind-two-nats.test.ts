import { expect, test } from 'vitest';
import { arm, untilPageState, visit } from '../support/browser.ts';
import { onSavedPage, untilDialledIn } from '../support/mosquitto.ts';
import { runDoctor, start } from '../support/program.ts';
import { exampleServer, OUTSIDE, SERVER, twoNats } from '../support/two-nats.ts';
import { sleep } from '../support/wait.ts';
import { wrongClock } from '../support/wrong-clock.ts';
import { PATIENT, untilText } from '../web/support.ts';

const SMALL_PICTURE = '[video]\nwidth = 320\nheight = 180\n';
const KEEP_CONNECTIONS = `window.connections = [];
  RTCPeerConnection = class extends RTCPeerConnection { constructor(...args) { super(...args); connections.push(this); } };`;

function selectedPair(page) {
  return page.evaluate(`connections.findLast((each) => each.connectionState === 'connected').getStats().then((stats) => {
    const pair = stats.get([...stats.values()].find(({ type }) => type === 'transport').selectedCandidatePairId);
    return [pair.localCandidateId, pair.remoteCandidateId].map((id) => stats.get(id)).map(({ candidateType, address }) => ({ candidateType, address }));
  })`);
}

async function openThrough(net, launch = {}) {
  const { config } = await exampleServer();
  const program = await start({ config: config + PATIENT + SMALL_PICTURE, prefix: net.prefix, ...launch });
  await untilDialledIn(program);
  const link = onSavedPage(program.ready.remote_url);
  return { program, config, ...(await visit(link, { launch: net.launch, before: KEEP_CONNECTIONS })) };
}

async function expectToDriveWithVideo({ program, page, errors }) {
  await untilPageState(page, 'disarmed');
  await arm(page);
  await page.keyboard.down('KeyW');
  await program.untilWidths({ throttle: 2000 });
  const frames = () => page.$eval('#picture', (video) => video.getVideoPlaybackQuality().totalVideoFrames);
  await expect.poll(frames).toBeGreaterThan((await frames()) + 20);
  await page.keyboard.up('KeyW');
  await page.keyboard.press('Space');
  await program.untilState('disarmed');
  expect([program.widths.throttle, errors]).toEqual([1500, []]);
}

test('it drives with video straight through both NATs, and again after the vehicle gets another address', async () => {
  const net = await twoNats();
  const drive = await openThrough(net);
  await expectToDriveWithVideo(drive);
  const direct = (address: string) => ({ candidateType: expect.stringMatching(/^[sp]rflx$/), address });
  await expect.poll(() => selectedPair(drive.page)).toEqual([direct(OUTSIDE.pilot), direct(OUTSIDE.vehicle)]);

  net.vehicle.run(
    'ip address flush dev eth0; ip address add 100.64.0.9/24 dev eth0; ip route add default via 100.64.0.1',
  );
  await untilDialledIn(drive.program, 2);
  await drive.page.reload();
  await expectToDriveWithVideo(drive);
});

test('a vehicle with no network keeps its waits short, so it is back soon after the network is', async () => {
  const net = await twoNats();
  const { config } = await exampleServer();
  net.vehicle.run('ip route delete default');
  const program = await start({ config, prefix: net.prefix });
  const noRoutes = () => Number(net.vehicle.run("awk '/^Ip: [0-9]/ { print $13 }' /proc/net/snmp"));
  // With a wait that doubles, the seventh try would come after 30 s at the soonest.
  await program.until(() => noRoutes() >= 7, 'seven tries');
  net.vehicle.run('ip route add default via 100.64.0.1');
  await untilDialledIn(program);
  expect(program.log.match(/there is no way to it/g)).toHaveLength(1);
});

test('with only the relay open, it drives with video through coturn', async () => {
  const net = await twoNats();
  net.openOnlyTheRelay();
  const drive = await openThrough(net);
  await expectToDriveWithVideo(drive);
  const relay = { candidateType: 'relay', address: SERVER };
  expect(await selectedPair(drive.page)).toEqual([relay, relay]);
  const { stdout } = await runDoctor(drive.config, [], { prefix: net.prefix });
  expect(stdout).toMatch(
    /^ok +broker .*\nwarn +broker .* only in a browser that has been given your CA.*\nok +turn /m,
  );
});

test('with no path for media, the page says so, and that the vehicle itself answers', async () => {
  const net = await twoNats();
  net.blockUdp();
  const { page, program } = await openThrough(net);
  await untilText(page, '#reason', 'The vehicle answers, but there is no path for control and video');
  expect(await page.innerText('#reason')).toContain('The TURN server does not answer');
  expect(program.log).toContain('The TURN server gave no relay');
});

test('a slow clock spoils the TURN login, and the page, the log and doctor each name the clock', async () => {
  const net = await twoNats();
  net.openOnlyTheRelay();
  const { config } = await exampleServer();
  // The broker's certificate is checked by the same clock, so that comes first.
  const clock = wrongClock('-3h');
  const program = await start({ config, prefix: net.prefix, env: clock.env });
  await program.untilLog("the board's clock is wrong");
  clock.set('+0');
  await untilDialledIn(program);
  clock.set('-3h');
  // libfaketime reads its file once a second.
  await sleep(2100);
  const { page } = await visit(onSavedPage(program.ready.remote_url), { launch: net.launch });
  const { stdout } = await runDoctor(config, [], { prefix: net.prefix, env: clock.env });
  expect(stdout).toMatch(/^FAIL +turn .* this board's clock is slow/m);
  await untilText(page, '#reason', "The vehicle's clock says");
  expect(program.log).toContain("made by the board's clock");
});

test('doctor names a wrong login, an unknown CA, a wrong port and a wrong secret', async () => {
  const { config } = await exampleServer();
  const slips: [from: string | RegExp, to: string, said: RegExp][] = [
    ['VEHICLE_PASSWORD', 'wrong', /FAIL +broker .*Check remote.username and remote.password/],
    ['PAGE_PASSWORD', 'wrong', /FAIL +broker .*Check remote.page_username/],
    [/^ca = .*/m, '', /FAIL +broker .*set remote.ca/],
    [/^ca = .*/m, 'ca = "gone.pem"', /FAIL +broker .*gone.pem cannot be read/],
    [':8884', ':8885', /FAIL +broker +remote.page_broker: .* cannot be reached/],
    ['TURN_SECRET', 'wrong', /FAIL +turn .*gives no relay/],
  ];
  for (const [from, to, said] of slips)
    expect((await runDoctor(config.replace(from, to))).stdout).toMatch(said);
});
