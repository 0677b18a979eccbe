/** Wires the inputs and the instruments to whichever session is open. */

import type { LinkListener, Prepared } from '../src/client/link.ts';
import { clockWarning } from '../src/client/no-path.ts';
import { Offline } from '../src/client/offline.ts';
import { PilotInput } from '../src/client/pilot-input.ts';
import { isDriving } from '../src/client/session.ts';
import type { AgentMessage, PeerMessage, Setup, TelemetryMessage, Tick } from '../src/protocol/messages.ts';
import { Capture } from './capture.ts';
import { Gamepads } from './input/gamepad.ts';
import { HoldButtons } from './input/hold-buttons.ts';
import { listenToKeyboard } from './input/keyboard.ts';
import { Orders } from './input/orders.ts';
import { Sticks } from './input/sticks.ts';
import { rememberSession } from './reload.ts';
import { Settings } from './settings/settings.ts';
import { Talk } from './talk.ts';
import { Trims } from './trims.ts';
import { Banner } from './view/banner.ts';
import { Channels } from './view/channels.ts';
import { byId, onPress, setText } from './view/dom.ts';
import { showFlight, showSensors } from './view/instruments.ts';
import { learnLayout } from './view/key-caps.ts';
import { showKeyMap } from './view/key-map.ts';
import { LinkMeter } from './view/link-meter.ts';
import { notify } from './view/notices.ts';
import { Picture } from './view/picture.ts';
import { Position } from './view/position.ts';
import { showBattery, showBoard } from './view/power.ts';
import { RadioSetup } from './view/radio-setup.ts';
import { showRescue } from './view/rescue.ts';
import { startSheets } from './view/sheets.ts';
import { Switches } from './view/switches.ts';
import { startTools } from './view/tools.ts';
import { foldWarnings, showWarnings } from './view/warnings.ts';
import type { MakeWayIn, WayIn } from './way-in.ts';

export class Cockpit implements LinkListener {
  readonly input = new PilotInput();
  readonly wayIn: WayIn;
  private readonly capture = new Capture(() => isDriving(this.tick));
  private readonly orders = new Orders(this.input);
  private readonly banner = new Banner(() => this.input.stops.trouble());
  private readonly gamepads: Gamepads;
  private readonly trims: Trims;
  private readonly settings: Settings;
  private readonly channels: Channels;
  private readonly radioSetup: RadioSetup;
  private readonly sticks = new Sticks(this.input, () => this.orders.noteSteering());
  private readonly holds = new HoldButtons(this.input, this.orders);
  private readonly switches = new Switches(this.input);
  private readonly meter = new LinkMeter();
  private readonly picture = new Picture({
    onDelay: (delayMs) => this.meter.addVideoDelay(delayMs),
    onRate: (kbps) => this.meter.showVideoRate(kbps),
    onSeen: (tick) => this.input.seePicture(tick),
  });
  private readonly position = new Position(() => isDriving(this.tick));
  private readonly talk = new Talk();
  private boundKeys = new Set<string>();
  private fitted = '';
  private aircraft = false;
  private tick: Tick | undefined;

  constructor(makeWayIn: MakeWayIn, send: (message: PeerMessage) => void) {
    const { input, orders } = this;
    const isBound = (code: string): boolean => this.boundKeys.has(code);
    const drives = (): boolean => isDriving(this.tick);
    this.wayIn = makeWayIn(drives);
    this.gamepads = new Gamepads(input, orders, {
      isBound,
      isDriving: drives,
      onDevice: (device) => this.radioSetup.showDevice(device),
    });
    this.radioSetup = new RadioSetup(this.gamepads, drives);
    this.trims = new Trims(send);
    const { signalling } = this.wayIn;
    this.settings = new Settings({ input, orders, signalling, send, onSetup: (setup) => this.fit(setup) });
    this.channels = new Channels(this.trims);
    listenToKeyboard(input, orders, isBound);
    // Arming waits for a whole click, so that a stray touch does nothing.
    byId('arm').onclick = () => orders.arm();
    for (const id of ['retake', 'take-over']) byId(id).onclick = () => orders.retake();
    byId('allow-scripts').onclick = () => input.allowScripts();
    onPress(byId('stop'), () => orders.stop());
    document.addEventListener('visibilitychange', () => document.hidden && input.stops.letGo('hidden'));
    learnLayout();
    startSheets();
    startTools({
      onSticksToggled: () => {
        this.sticks.release();
        this.holds.release();
      },
      // A guess must never work an aircraft's kill switch.
      onLeftFullScreen: () => input.stops.letGo(this.aircraft ? 'hidden' : 'stop'),
    });
  }

  prepare(setup: Setup, first: boolean): Prepared {
    this.wayIn.onAccepted(setup.role);
    if (!window.RTCPeerConnection)
      throw new Offline('This browser has WebRTC switched off. Switch it on, or use another.', true);
    showRescue([]);
    if (first) this.fit(setup);
    const wrongClock = first && clockWarning(setup);
    const iceServers = setup.ice_servers as RTCIceServer[];
    const connection = new RTCPeerConnection({ iceServers, bundlePolicy: 'max-bundle' });
    const media = [this.picture.offer(connection, setup), this.talk.offer(connection, setup)];
    const onLive = (id: string): void => {
      rememberSession(id);
      this.fit(setup);
      for (const use of media) use();
      if (wrongClock) notify(wrongClock);
    };
    return { connection, onLive };
  }

  onMessage(message: AgentMessage): void {
    if (message.type === 'telemetry') this.settings.onTelemetry(message);
    if (message.type === 'tick') this.onTick(message);
    else if (message.type === 'telemetry') this.onTelemetry(message);
    else notify(message.text);
  }

  onRoundTrip(roundTripMs: number, tick: Tick): void {
    this.meter.addRoundTrip(roundTripMs, tick);
    this.picture.setClock(roundTripMs, tick);
  }

  onSilence(): void {
    this.banner.showSilence(isDriving(this.tick));
    this.forgetReadings();
  }

  onSlowStart(): void {
    if (document.body.dataset.state === 'connecting')
      this.banner.showNoLink('connecting', 'The vehicle answers. Waiting for UDP to get through…');
  }

  onOffline(why: Offline): void {
    const { message, final, problems } = why;
    this.wayIn.onOffline(why);
    showRescue(problems);
    this.tick = undefined;
    this.banner.showNoLink('offline', final ? message : `${message} Trying again…`);
    this.forgetReadings();
    this.picture.clear();
  }

  private forgetReadings(): void {
    this.orders.hearNothing();
    this.settings.onTick(undefined);
    this.channels.show();
    this.switches.show();
    showSensors(undefined);
    showFlight();
    showBattery();
    showBoard();
    this.position.onSilence();
    setText(byId('watchers'), '');
  }

  /** Only when something differs: a reconnect must not take a button from under a finger or the focus. */
  private fit(setup: Setup): void {
    const text = JSON.stringify({ ...setup, ice_servers: undefined, turn_clock_s: undefined });
    if (text === this.fitted) return;
    this.fitted = text;
    const { vehicle } = setup;
    this.boundKeys = new Set(vehicle.controls.flatMap(({ keys }) => Object.values(keys).flat()));
    this.aircraft = vehicle.aircraft;
    this.orders.fit(setup);
    this.settings.fit(setup);
    this.banner.fit(setup);
    showWarnings(setup);
    showKeyMap(setup);
    this.capture.fit(setup.media.camera);
    for (const part of [
      this.channels,
      this.switches,
      this.holds,
      this.sticks,
      this.radioSetup,
      this.gamepads,
    ])
      part.fit(vehicle);
  }

  private onTick(tick: Tick): void {
    if (tick.state !== 'disarmed' && (this.tick?.state ?? 'disarmed') === 'disarmed') foldWarnings();
    this.tick = tick;
    this.orders.hear(tick);
    this.settings.onTick(tick);
    if (isDriving(tick)) {
      // The tab may have been hidden between the arm press and the tick that made it the pilot.
      if (document.hidden) this.input.stops.letGo('hidden');
      this.radioSetup.cancel();
    }
    this.banner.showTick(tick);
    this.picture.hear(tick);
    this.channels.show(tick.widths);
    this.switches.show(tick);
  }

  private onTelemetry({ topic, data, tick }: TelemetryMessage): void {
    if (topic === 'trims') this.trims.hear(data);
    else if (topic === 'sensors') showSensors(data, tick);
    else if (topic === 'battery') showBattery(data);
    else if (topic === 'board') showBoard(data);
    else if (topic === 'flight') showFlight(data);
    else if (topic === 'position') this.position.hear(data);
    else if (topic === 'video') this.picture.showCamera(data);
    else if (topic === 'peers')
      setText(byId('watchers'), data.watchers > 0 ? `${data.watchers} watching` : '');
  }
}
