/** The process that the user starts. Its parts are wired here, started in order and stopped in reverse. */
import { closeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../config/load.ts';
import type { Console } from './console/console.ts';
import { type StateEvent, stateText } from './console/report.ts';
import type { Driver, DriverChoice } from './outputs/driver.ts';
import type { Kept } from '../pipe/kept.ts';
import type { Reason } from '../protocol/messages.ts';
import type { AgentOptions, Init, PulseFrame, Ready, Secrets, ToGuard } from '../pipe/messages.ts';
import type { FlightTelemetry } from '../protocol/telemetry.ts';
import type { RecordingFile } from './recording/file.ts';
import { defaultRecording } from '../storage/folder.ts';
import { TrimStore } from '../storage/trims.ts';
import { nowMs } from '../system/clock.ts';
import { Failure, messageOf } from '../system/errors.ts';
import { keepHeapSmall } from '../system/heap.ts';
import { prioritiseGuard } from '../system/priority.ts';
import { checkKept } from '../pipe/parse.ts';
import { exitNow, onStopSignal, within } from './exit.ts';
import { Gate } from './gate.ts';
import { lockOutputs } from './outputs/lock.ts';
import { removeDeadSocket } from './socket-cleanup.ts';
import type { Spawned } from './spawn-agent.ts';
import { Supervisor } from './supervisor.ts';
import { feedWatchdog, notifySystemd } from './systemd.ts';
import { TokenWatch } from './token-watch.ts';

const RETRY_MS = 100;
const KILL_TICK_MS = 10;
const REPORT_MS = 15;
const MAX_LATENCIES = 64;

export async function runGuard(
  config: Config,
  options: AgentOptions,
  choice: DriverChoice,
  console: Console,
  headStart: Spawned | undefined,
): Promise<void> {
  const recording = await openRecording(config, options, console);
  if (choice.resource !== null) await lockOutputs(choice.resource);
  // pigpio takes over SIGCHLD, and Node takes it back only if it starts its first child afterwards.
  const early = choice.name === 'pigpio' ? await discard(headStart) : headStart;
  let guard: Guard | undefined;
  let earlyFault: string | null = null;
  const driver = await choice.open({
    config,
    log: console.log,
    onFault: (fault) => {
      earlyFault = fault;
      // A driver may call this from inside a write.
      queueMicrotask(() => guard?.gate.setDeviceFault(fault));
    },
    onTelemetry: (data) => guard?.onFlight(data),
  });
  guard = new Guard(config, options, driver, console, recording);
  guard.gate.setDeviceFault(earlyFault);
  guard.start(early);
}

async function discard(agent: Spawned | undefined): Promise<undefined> {
  if (!agent) return undefined;
  agent.child.kill('SIGKILL');
  await agent.exited;
  closeSync(agent.pipeFd);
  return undefined;
}

async function openRecording(
  { record, vehicle }: Config,
  { recordTo, stateDir }: AgentOptions,
  { log }: Console,
): Promise<RecordingFile | undefined> {
  if (recordTo === null) return undefined;
  const { makeWay } = await import('./recording/make-way.ts');
  if (!makeWay(recordTo, recordTo === defaultRecording(stateDir), log)) return undefined;
  const { RecordingFile } = await import('./recording/file.ts');
  const recording = new RecordingFile(recordTo, record.max_mb * 1e6, vehicle, log);
  log.info({ file: recordTo }, 'Recording each drive');
  return recording;
}

class Guard {
  readonly gate: Gate;
  readonly supervisor: Supervisor;
  private readonly trims: TrimStore;
  private readonly tokenWatch: TokenWatch;
  private readonly latenciesMs: number[] = [];
  private reported: { widthsUs: readonly number[]; atMs: number } | undefined;
  private retryTimer: NodeJS.Timeout | undefined;
  private kept: Kept = {};
  private secrets: Secrets = {};
  private killed: Promise<void> | undefined;
  private agentHasDriven = false;
  private started = false;
  private stopping = false;

  constructor(
    private readonly config: Config,
    private readonly options: AgentOptions,
    driver: Driver,
    private readonly console: Console,
    private readonly recording: RecordingFile | undefined,
  ) {
    this.trims = new TrimStore(options.stateDir, console.log);
    this.tokenWatch = new TokenWatch(options.stateDir, () =>
      this.supervisor.replace('the tokens have changed'),
    );
    this.gate = new Gate(config.vehicle, driver, {
      onState: (event) => this.onState(event),
      tellAgent: (message) => {
        this.supervisor.send(message);
        this.reportApplied();
        if (message.type === 'driver') this.keepTrying(message.fault !== null);
      },
    });
    this.supervisor = new Supervisor(
      {
        init: (hasConnector) => this.init(hasConnector),
        onMessage: (message, pid) => this.onMessage(message, pid),
        onLogLine: console.relay,
        onSilence: () => this.gate.state.state === 'disarmed' || this.gate.trip('agent_frozen'),
        onGone: (reason) => this.onAgentGone(reason),
        onFailure: (failure) => void this.stop(failure),
      },
      console.log,
    );
  }

  start(early: Spawned | undefined): void {
    onStopSignal(() => void this.stop());
    process.on(
      'uncaughtException',
      (error) => void this.stop(new Failure(`The guard crashed: ${error.stack}`)),
    );
    feedWatchdog();
    this.supervisor.start(early);
    prioritiseGuard();
  }

  onFlight(data: FlightTelemetry): void {
    this.gate.flight = data;
    this.supervisor.send({ type: 'flight', data });
  }

  private init(hasConnector: boolean): Init {
    const { config, options, gate } = this;
    const inheritance = {
      widthsUs: gate.widthsUs,
      trimsUs: this.trims.trimsUs,
      reason: gate.state.reason,
      leftAtUs: gate.left?.widthsUs,
    };
    return {
      type: 'init',
      config,
      options,
      inheritance,
      kept: this.kept,
      secrets: this.secrets,
      epoch: gate.epoch,
      driverFault: gate.fault,
      hasConnector,
    };
  }

  /** The write that failed may have been the one to the safe widths. */
  private keepTrying(failing: boolean): void {
    clearInterval(this.retryTimer);
    if (failing) this.retryTimer = setInterval(() => this.stopping || this.gate.retry(), RETRY_MS);
  }

  private onAgentGone(reason: Reason): void {
    this.gate.trip(reason);
    // A living agent records a trip itself, when it hears of it.
    if (this.agentHasDriven)
      this.recording?.add({ type: 'guard', t: nowMs(), reason, widths: this.gate.widthsUs });
    this.agentHasDriven = false;
  }

  private onMessage(message: ToGuard, pid: number): void {
    if (message.type === 'trims') this.trims.set(message.trimsUs);
    else if (message.type === 'record') this.recording?.append(message.text);
    else if (message.type === 'keep') this.kept = checkKept(message.kept);
    else if (this.stopping) return;
    else if (message.type === 'frame') this.onFrame(message);
    else if (message.type === 'ready') this.onReady(message, pid);
  }

  private onFrame(frame: PulseFrame): void {
    const changed = this.gate.accept(frame, nowMs());
    const atMs = nowMs();
    if (frame.kill) this.killed ??= this.finishKill();
    if (changed && frame.input && this.latenciesMs.length < MAX_LATENCIES)
      this.latenciesMs.push(atMs - frame.t);
    // Not each step of a burst, which would double the pipe's load. The next heartbeat brings out the last one.
    if (frame.phase !== 'armed' || atMs - (this.reported?.atMs ?? 0) >= REPORT_MS) this.reportApplied();
  }

  private async finishKill(): Promise<void> {
    do {
      await sleep(KILL_TICK_MS);
      this.gate.tick(nowMs());
      this.reportApplied();
    } while (this.gate.killing);
    this.killed = undefined;
  }

  /** Tells the agent what really went out. */
  private reportApplied(): void {
    const { widthsUs } = this.gate;
    if (widthsUs === this.reported?.widthsUs) return;
    this.reported = { widthsUs, atMs: nowMs() };
    this.supervisor.send({ type: 'applied', widthsUs, latenciesMs: this.latenciesMs.splice(0) });
  }

  private onReady({ url, watchUrl, port, secrets }: Ready, pid: number): void {
    // Open pages look for the next agent where this one was, even after --port 0.
    this.options.port = port;
    this.secrets = secrets;
    this.tokenWatch.expect(secrets);
    this.console.report.ready({ url, watch_url: watchUrl, guard_pid: process.pid, agent_pid: pid });
    // Telemetry is sent only when it changes, and a new agent has heard none.
    if (Object.keys(this.gate.flight).length > 0) this.onFlight(this.gate.flight);
    if (this.started) return;
    this.started = true;
    this.console.report.state(this.gate.state);
    notifySystemd(`READY=1\nSTATUS=${stateText(this.gate.state)}`);
    void keepHeapSmall();
  }

  private onState(event: StateEvent): void {
    this.console.report.state(event);
    this.agentHasDriven ||= event.state === 'armed';
    // The log can wait until the outputs have been written.
    queueMicrotask(() => {
      const routine = ['pilot', 'stop', 'closed', 'shutdown', 'link_recovered'].includes(event.reason);
      const level = event.reason === 'driver' && this.gate.fault ? 'error' : routine ? 'info' : 'warn';
      this.console.log[level](stateText(event));
      notifySystemd(`STATUS=${stateText(event)}`);
    });
  }

  private async stop(failure?: Failure): Promise<void> {
    if (this.stopping) return;
    this.stopping = true;
    const { log } = this.console;
    if (this.started) this.gate.trip('shutdown');
    if (failure) log.error(failure.message);
    notifySystemd(`STOPPING=1${failure ? `\nSTATUS=${failure.message.split('\n')[0]}` : ''}`);

    await this.killed;
    let exitCode = failure?.exitCode ?? 0;
    const closing = this.gate.close().catch((error: unknown) => {
      log.error(`The driver did not close cleanly: ${messageOf(error)}`);
      exitCode ||= 1;
    });
    const saving = this.supervisor
      .stop(300)
      .then(() => Promise.all([this.trims.saved(), this.recording?.flush()]));
    await within(600, Promise.all([closing, saving]));
    if (this.started && this.config.uv4l.enabled) removeDeadSocket(this.config.uv4l.socket);
    await within(150, this.console.flushed());
    exitNow(exitCode);
  }
}
