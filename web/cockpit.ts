/** Wires the inputs and the instruments to whichever session is open. */
import type { AgentMessage, PeerMessage, Setup, TelemetryMessage, Tick } from '../src/protocol/messages.ts';
import { Gamepads } from './input/gamepad.ts';
import { Hands } from './input/hands.ts';
import { listenToKeyboard } from './input/keyboard.ts';
import { Sticks } from './input/sticks.ts';
import type { SessionListener } from './session.ts';
import { Talk } from './talk.ts';
import { Trims } from './trims.ts';
import { showNoLink, showSetup, showTick } from './view/banner.ts';
import { Channels } from './view/channels.ts';
import { byId, onPress, setText } from './view/dom.ts';
import { showFlight, showSensors } from './view/instruments.ts';
import { showKeyMap } from './view/key-map.ts';
import { LinkMeter } from './view/link-meter.ts';
import { notify } from './view/notices.ts';
import { Picture } from './view/picture.ts';
import { RadioSetup } from './view/radio-setup.ts';
import { startSheets } from './view/sheets.ts';
import { Switches } from './view/switches.ts';
import { startTools } from './view/tools.ts';

export class Cockpit implements SessionListener {
  readonly hands = new Hands();
  private readonly trims: Trims;
  private readonly channels: Channels;
  private readonly radioSetup: RadioSetup;
  private readonly sticks = new Sticks(this.hands);
  private readonly switches = new Switches(this.hands);
  private readonly meter = new LinkMeter();
  private readonly picture = new Picture((delayMs) => this.meter.addVideoDelay(delayMs));
  private readonly talk = new Talk();
  private boundKeys = new Set<string>();
  private fitted = '';
  private tick: Tick | undefined;

  constructor(send: (message: PeerMessage) => void) {
    const { hands } = this;
    const isBound = (code: string): boolean => this.boundKeys.has(code);
    const isDriving = (): boolean => this.isDriving();
    const gamepads = new Gamepads(hands, {
      isBound,
      isDriving,
      onDevice: (device) => this.radioSetup.showDevice(device),
      onLost: () => this.stopIfPilot('gamepad'),
    });
    this.radioSetup = new RadioSetup(gamepads, isDriving);
    this.trims = new Trims(send);
    this.channels = new Channels(this.trims);
    listenToKeyboard(hands, isBound);
    // Arming waits for a whole click, so that a brush of the glass does nothing.
    byId('arm').onclick = () => hands.arm();
    onPress(byId('stop'), () => hands.stop());
    document.addEventListener('visibilitychange', () => document.hidden && this.stopIfPilot('hidden'));
    startSheets();
    startTools({
      onSticksToggled: () => this.sticks.release(),
      onEscapedFullScreen: () => this.stopIfPilot('stop'),
    });
  }

  onConnection(connection: RTCPeerConnection, setup: Setup): void {
    this.fit(setup);
    this.picture.receive(connection, setup);
    this.talk.offer(connection, setup);
  }

  onMessage(message: AgentMessage): void {
    if (message.type === 'tick') this.onTick(message);
    else if (message.type === 'telemetry') this.onTelemetry(message);
    else notify(message.text);
  }

  onRoundTrip(roundTripMs: number, tick: Tick): void {
    this.meter.addRoundTrip(roundTripMs, tick);
    this.picture.setClock(roundTripMs, tick);
  }

  onSilence(): void {
    // Only the pilot's silence sends the vehicle safe. A watcher simply does not know.
    if (this.isDriving()) showNoLink('failsafe', 'No signal. The vehicle goes safe by itself.');
    else showNoLink('offline', 'No signal.');
    this.forgetReadings();
  }

  onSlowStart(): void {
    if (document.body.dataset.state === 'connecting')
      showNoLink('connecting', 'The agent answers. Waiting for UDP to get through…');
  }

  onOffline(why: string): void {
    this.tick = undefined;
    showNoLink('offline', why);
    this.forgetReadings();
    this.picture.clear();
  }

  private isDriving(): boolean {
    return this.tick?.pilot === 'you' && this.tick.state !== 'disarmed';
  }

  /** Anyone's stop disarms, so a watcher who looks away must not send one. */
  private stopIfPilot(why: 'hidden' | 'gamepad' | 'stop'): void {
    if (this.tick?.pilot === 'you') this.hands.stop(why);
  }

  private forgetReadings(): void {
    this.channels.show();
    this.switches.show();
    showSensors(undefined);
    showFlight();
    setText(byId('watchers'), '');
  }

  /** Only when something differs: a reconnect must not take a button from under a finger or the focus. */
  private fit(setup: Setup): void {
    const text = JSON.stringify(setup);
    if (text === this.fitted) return;
    this.fitted = text;
    const { vehicle } = setup;
    this.boundKeys = new Set(vehicle.controls.flatMap(({ keys }) => Object.values(keys).flat()));
    showSetup(setup);
    showKeyMap(vehicle);
    for (const part of [this.channels, this.switches, this.sticks, this.radioSetup]) part.fit(vehicle);
  }

  private onTick(tick: Tick): void {
    this.tick = tick;
    if (this.isDriving()) {
      // The tab may have been hidden between the arm press and the tick that made it the pilot.
      if (document.hidden) this.hands.stop('hidden');
      this.radioSetup.cancel();
    }
    showTick(tick);
    this.channels.show(tick.widths);
    this.switches.show(tick);
  }

  private onTelemetry({ topic, data, tick }: TelemetryMessage): void {
    if (topic === 'trims') this.trims.hear(data);
    else if (topic === 'sensors') showSensors(data, tick);
    else if (topic === 'flight') showFlight(data);
    else if (topic === 'video') this.picture.showCamera(data);
    else if (topic === 'peers')
      setText(byId('watchers'), data.watchers > 0 ? `${data.watchers} watching` : '');
  }
}
