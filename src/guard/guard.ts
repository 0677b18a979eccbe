/** The process that the user starts. Its parts are wired here, started in order and stopped in reverse. */
import type { Config } from '../config/load.ts';
import type { BatteryReading } from '../control/battery-rules.ts';
import type { AgentOptions, FlightReport, PulseFrame, Ready, ToGuard } from '../pipe/messages.ts';
import type { Reason } from '../protocol/messages.ts';
import type { SettingsRequest } from '../protocol/settings.ts';
import { nowMs } from '../system/clock.ts';
import { Failure, messageOf } from '../system/errors.ts';
import { prioritiseGuard } from '../system/priority.ts';
import { tuneRuntime } from '../system/tuning.ts';
import { announceState } from './announce.ts';
import { watchCertificate } from './certificate-watch.ts';
import type { Console } from './console/console.ts';
import { readyEvent, stateText } from './console/report.ts';
import { exitNow, onStopSignal, within } from './exit.ts';
import type { Gate } from './gate.ts';
import { GateRunner } from './gate-runner.ts';
import { Handover } from './handover.ts';
import type { Hardware } from './hardware.ts';
import type { Driver } from './outputs/driver.ts';
import type { RecordingFile } from './recording/file.ts';
import { Changeover } from './settings/changeover.ts';
import type { SettingsStore } from './settings/store.ts';
import { removeDeadSocket } from './socket-cleanup.ts';
import type { Spawned } from './spawn-agent.ts';
import { Supervisor } from './supervisor.ts';
import { feedWatchdog, notifySystemd } from './systemd.ts';
import { TokenWatch } from './token-watch.ts';

export class Guard {
  private config: Config;
  private runner: GateRunner;
  private readonly changeover: Changeover;
  private readonly supervisor: Supervisor;
  private readonly handover: Handover;
  private readonly tokenWatch: TokenWatch;
  private agentHasDriven = false;
  private started = false;
  private stopping = false;

  constructor(
    private readonly settings: SettingsStore,
    options: AgentOptions,
    private readonly hardware: Hardware,
    driver: Driver,
    private readonly console: Console,
    private readonly recording: RecordingFile | undefined,
  ) {
    this.config = settings.config;
    this.handover = new Handover(settings, options, console.log);
    this.tokenWatch = new TokenWatch(options.stateDir, () =>
      this.supervisor.replace('the tokens have changed'),
    );
    this.runner = this.runnerFor(driver);
    this.changeover = new Changeover(
      settings,
      hardware.platform,
      {
        running: () => ({ config: this.config, gate: this.gate }),
        refit: () => this.refit(),
        restart: (reach) => this.restart(reach),
      },
      console.log,
    );
    this.supervisor = new Supervisor(
      {
        init: (hasConnector) => this.handover.init(this.config, this.gate, hasConnector),
        onMessage: (message, pid) => this.onMessage(message, pid),
        onLogLine: console.relay,
        onSilence: () => this.gate.state.state === 'disarmed' || this.gate.trip('agent_frozen'),
        onGone: (reason) => this.onAgentGone(reason),
        onFailure: (failure) => void this.stop(failure),
      },
      console.log,
    );
  }

  private get gate(): Gate {
    return this.runner.gate;
  }

  start(early: Spawned | undefined): void {
    onStopSignal(() => void this.stop());
    process.on(
      'uncaughtException',
      (error) => void this.stop(new Failure(`The guard crashed: ${error.stack}`)),
    );
    feedWatchdog();
    const { cert, key } = this.config.server;
    if (cert && key)
      watchCertificate([cert, key], this.console.log, (newCert, newKey) =>
        this.supervisor.send({ type: 'certificate', cert: newCert, key: newKey }),
      );
    this.supervisor.start(early);
    prioritiseGuard();
  }

  onFlight(data: FlightReport): void {
    // A fix that was handed to the next agent would pass for a new one.
    const { gps: _gps, ...lasting } = data;
    this.gate.flight = lasting;
    this.supervisor.send({ type: 'flight', data });
  }

  onBattery(reading: BatteryReading): void {
    this.supervisor.send({ type: 'battery', reading });
  }

  onDeviceFault(fault: string | null): void {
    this.gate.setDeviceFault(fault);
  }

  private runnerFor(driver: Driver): GateRunner {
    return new GateRunner(this.config.vehicle, driver, {
      onState: (event) => {
        this.agentHasDriven ||= event.state === 'armed';
        announceState(this.console, event, () => this.gate.fault !== null);
      },
      tellAgent: (message) => this.supervisor.send(message),
    });
  }

  private takeConfig(): Config {
    const { config } = this.settings;
    this.config = config;
    this.console.fit(config.vehicle.channels);
    this.recording?.fit(config.vehicle);
    return config;
  }

  /** New settings for the same outputs. The trip drops each frame that was made with the old ones. */
  private refit(): void {
    const config = this.takeConfig();
    this.gate.refit(config.vehicle);
    const { revision } = this.settings.stored;
    this.supervisor.send({ type: 'refit', config, revision, widthsUs: this.gate.widthsUs });
    this.gate.trip('settings');
  }

  private async restart(reach: 'agent' | 'outputs'): Promise<void> {
    await this.supervisor.stop(300);
    await this.runner.killed;
    if (this.stopping) return;
    if (reach === 'outputs') await this.reopenOutputs();
    else this.refit();
    if (!this.stopping) this.supervisor.resume();
  }

  /** The old outputs are safe, and are closed as at a shutdown. */
  private async reopenOutputs(): Promise<void> {
    const { hardware, console } = this;
    await this.runner
      .close()
      .catch((error: unknown) => console.log.error(`The driver did not close cleanly: ${messageOf(error)}`));
    const config = this.takeConfig();
    await hardware.platform.onConfig(config);
    const driver = await hardware.open(config, hardware.platform.choose(config, console.log), true);
    this.runner = this.runnerFor(driver);
    this.gate.keepSilent();
    this.gate.trip('settings');
    this.gate.setDeviceFault(hardware.fault);
    void hardware.watchBattery(config, driver);
  }

  private onFrame(frame: PulseFrame): void {
    if (frame.phase === 'disarmed' || !this.changeover.underWay) this.runner.onFrame(frame);
    else if (frame.epoch === this.gate.epoch) this.gate.trip('settings');
  }

  private async onSettings(request: SettingsRequest, pid: number): Promise<void> {
    const reply = await this.changeover.answer(request);
    if (pid === this.supervisor.pid) this.supervisor.send({ type: 'settings', reply });
  }

  private onAgentGone(reason: Reason): void {
    this.gate.trip(reason);
    // A living agent records a trip itself, when it hears of it.
    if (this.agentHasDriven)
      this.recording?.add({ type: 'guard', t: nowMs(), reason, widths: this.gate.widthsUs });
    this.agentHasDriven = false;
  }

  private onMessage(message: ToGuard, pid: number): void {
    if (message.type === 'trims') this.handover.trims.set(message.trimsUs);
    else if (message.type === 'record') this.recording?.append(message.text);
    else if (message.type === 'keep') this.handover.kept = message.kept;
    else if (message.type === 'power') this.settings.setPower(message.percent, this.console.log);
    else if (this.stopping) return;
    else if (message.type === 'frame') this.onFrame(message);
    else if (message.type === 'settings') void this.onSettings(message.request, pid);
    else if (message.type === 'ready') this.onReady(message, pid);
  }

  private onReady(ready: Ready, pid: number): void {
    this.handover.noteReady(ready);
    this.tokenWatch.expect(ready.secrets);
    this.console.report.ready(readyEvent(ready, pid));
    // Telemetry is sent only when it changes, and a new agent has heard none.
    if (Object.keys(this.gate.flight).length > 0) this.onFlight(this.gate.flight);
    if (this.started) return;
    this.started = true;
    this.console.report.state(this.gate.state);
    notifySystemd(`READY=1\nSTATUS=${stateText(this.gate.state)}`);
    void tuneRuntime();
  }

  private async stop(failure?: Failure): Promise<void> {
    if (this.stopping) return;
    this.stopping = true;
    const { log } = this.console;
    if (this.started) this.gate.trip('shutdown');
    if (failure) log.error(failure.message);
    notifySystemd(`STOPPING=1${failure ? `\nSTATUS=${failure.message.split('\n')[0]}` : ''}`);

    await within(2000, this.changeover.end());
    await this.runner.killed;
    let exitCode = failure?.exitCode ?? 0;
    const closing = this.runner.close().catch((error: unknown) => {
      log.error(`The driver did not close cleanly: ${messageOf(error)}`);
      exitCode ||= 1;
    });
    const saving = this.supervisor
      .stop(300)
      .then(() => Promise.all([this.handover.trims.saved(), this.settings.saved(), this.recording?.flush()]));
    await within(600, Promise.all([closing, saving]));
    if (this.started && this.config.uv4l.enabled) removeDeadSocket(this.config.uv4l.socket);
    await within(150, this.console.flushed());
    exitNow(exitCode);
  }
}
