import type { Setup } from '../src/protocol/messages.ts';
import { fetchSetup, Offline } from './api.ts';
import { Hands } from './hands.ts';
import { listenToKeyboard } from './keyboard.ts';
import { endSessionBeforeReload, Session } from './session.ts';
import { onButtons, showRoundTrip, showState, showTick, showVehicle } from './view.ts';

const RETRY_MS = 500;

const hands = new Hands();
let setup: Setup | undefined;
let session: Session | undefined;

listenToKeyboard(
  hands,
  (code) => setup?.vehicle.controls.some(({ keys }) => Object.values(keys).flat().includes(code)) ?? false,
);
onButtons(
  () => hands.arm(),
  () => hands.stop(),
);
addEventListener('pagehide', () => session?.close());
addEventListener('hashchange', () => location.reload());

async function connect(): Promise<Offline> {
  setup = await fetchSetup();
  showVehicle(setup);
  session = new Session(setup, hands, {
    onConnection: () => {},
    onMessage: (message) => message.type === 'tick' && showTick(message),
    onRoundTrip: showRoundTrip,
    onSilence: () =>
      showState(document.body.dataset.state === 'armed' ? 'failsafe' : 'offline', 'No signal.'),
  });
  return session.run();
}

await endSessionBeforeReload();
for (;;) {
  const why = await connect().catch((error: unknown) =>
    error instanceof Offline ? error : new Offline(String(error)),
  );
  showState('offline', why.message);
  if (why.final) break;
  await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
}
