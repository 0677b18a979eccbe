/** The row of tools: trim, on-screen sticks and full screen. It also keeps the screen awake. */
import { byId, setPressed, setShown } from './dom.ts';
import { notify } from './notices.ts';

export interface ToolsHost {
  onSticksToggled(): void;
  /** By a gesture, or by an Escape that the browser kept to itself. The page cannot tell which. */
  onLeftFullScreen(): void;
}

export function bodyToggle(name: string, onChange?: () => void): (on?: boolean) => void {
  const tool = byId(`tool-${name}`);
  const toggle = (on?: boolean): void => {
    setPressed(tool, document.body.classList.toggle(`with-${name}`, on));
    onChange?.();
  };
  tool.onclick = () => toggle();
  return toggle;
}

function startFullScreen(onLeft: () => void): void {
  const tool = byId('tool-screen');
  let asked = false;
  setShown(tool, document.fullscreenEnabled);
  tool.onclick = async () => {
    asked = document.fullscreenElement !== null;
    if (asked) return document.exitFullscreen();
    await document.documentElement
      .requestFullscreen()
      .catch(() => notify('The browser refused full screen.'));
    const orientation = screen.orientation as { lock?(to: string): Promise<void> } | undefined;
    // Only phones can be turned.
    await orientation?.lock?.('landscape').catch(() => {});
  };
  document.addEventListener('fullscreenchange', () => {
    setPressed(tool, document.fullscreenElement !== null);
    if (!document.fullscreenElement && !asked) onLeft();
    asked = false;
  });
  // Where the browser allows it, Escape comes to the page as the stop key that it is, and the page leaves.
  const { keyboard } = navigator as { keyboard?: { lock?(codes: string[]): Promise<void> } };
  keyboard?.lock?.(['Escape']).catch(() => {});
  addEventListener('keydown', ({ code }) => {
    if (code !== 'Escape' || !document.fullscreenElement) return;
    asked = true;
    document.exitFullscreen().catch(() => {});
  });
}

function keepAwake(): void {
  let held = false;
  const request = async (): Promise<void> => {
    if (held || document.hidden || !navigator.wakeLock) return;
    held = true;
    const release = (): void => {
      held = false;
    };
    await navigator.wakeLock
      .request('screen')
      .then((lock) => lock.addEventListener('release', release), release);
  };
  // A hidden tab loses the lock, and Safari gives it only after a touch.
  document.addEventListener('visibilitychange', request);
  addEventListener('pointerup', request);
  void request();
}

export function startTools(host: ToolsHost): void {
  bodyToggle('trim');
  const showSticks = bodyToggle('sticks', host.onSticksToggled);
  if (matchMedia('(pointer: coarse)').matches) showSticks(true);
  startFullScreen(host.onLeftFullScreen);
  keepAwake();
  // A clicked button must not take the focus, or the next Enter would press it again instead of arming.
  addEventListener('mousedown', (event) => {
    if ((event.target as Element).closest?.('button, summary')) event.preventDefault();
  });
}
