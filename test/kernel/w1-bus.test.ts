/** The real program on Debian's kernel, with simulated DS18B20s. The tests follow on from each other. */
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { packageRoot } from '../../src/system/package.ts';
import { BIN } from '../support/program.ts';
import { sleep } from '../support/wait.ts';
import { BOOT_TIMEOUT_MS, boot, type Guest, quote } from './rig/guest.ts';
import type { Job } from './rig/job.ts';

vi.setConfig({ testTimeout: 180_000 });

const MOTOR = '28-0316a2794aff';
const BATTERY = '28-000005e2fdc3';
const SPARE = '28-00000a1b2c3d';
const TWO_WIRE = '28-0000deadbeef';
const MASTER = '/sys/bus/w1/devices/w1_bus_master1';
const SIM = '/sys/module/w1sim/parameters/ctl';
const NOBODY = 'setpriv --reuid 65534 --regid 65534 --clear-groups';
const FLYBRIDGE = `${quote(process.execPath)} ${quote(BIN)}`;
const CONFIG = `
preset = "car"
[sensors.motor]
id = "${MOTOR}"
warn_c = 70
limit_c = 90
action = "disarm"
[sensors.battery]
id = "${BATTERY}"
limit_c = 60
action = "derate"
travel = 0.8
`;

let guest: Guest;
let starts = 0;

/** Such as `plug 0 28-0316a2794aff 23125`. */
function sim(...commands: string[]) {
  const lines = commands.map((line) => `echo ${line.replace('28-', '')} > ${SIM}`);
  return guest.run(lines.join('\n'));
}

async function bench(prefix = '') {
  const dir = `/run/bench/${++starts}`;
  const paths = `--config /car.toml --state-dir ${dir} --uv4l-socket ${dir}.socket`;
  const job = guest.spawn(`exec ${prefix} ${FLYBRIDGE} bench --json --port 0 ${paths}`);
  await job.until(() => ready(job), 'ready');
  return job;
}

function ready(job: Job) {
  return job.events.findLast(({ event }) => event === 'ready');
}

/** Asks /api/status until the probe likes its `sensors`, in which `by` has each sensor under its id. */
function untilSensors(job: Job, what: string, probe: (sensors) => unknown) {
  return job.until(async () => {
    const [origin, token] = ready(job).url.split('#token=');
    const header = `--header 'Authorization: Bearer ${token}'`;
    const { code, stdout } = await guest.exec(`/rig/busybox wget -qO- ${header} ${origin}api/status`);
    const sensors = code === 0 && JSON.parse(stdout).sensors;
    if (sensors) sensors.by = Object.fromEntries(sensors.sensors.map((each) => [each.id, each]));
    return sensors && probe(sensors) ? sensors : sleep(200);
  }, what);
}

function untilLog(job: Job, text: string) {
  return job.until(() => job.stderr.includes(text), `"${text}" in the log`);
}

/** On an overloaded host the guard may take the agent for frozen, so this waits for one that is there. */
async function capabilities(job: Job, pid: 'guard_pid' | 'agent_pid') {
  const read = async () => (await guest.exec(`cat /proc/${ready(job)[pid]}/status`)).stdout;
  const status = await job.until(read, 'the process');
  const mask = (name: string) => Number.parseInt(status.match(`${name}:\t(\\w+)`)[1], 16);
  return { permitted: mask('CapPrm'), ambient: mask('CapAmb') };
}

beforeAll(async () => {
  guest = await boot({ files: { '/car.toml': CONFIG } });
  // The checkout may lie in a private home folder.
  await guest.run(`
    mkdir -m 777 /run/bench
    for path in ${quote(BIN)} ${quote(process.execPath)} ${quote(`${packageRoot}/build/.`)}; do
      while [ "$path" != / ]; do path=$(dirname "$path"); chmod o+rx "$path"; done
    done`);
}, BOOT_TIMEOUT_MS);
afterAll(() => guest?.stop());

describe('as an ordinary user with ambient capabilities, like the service', () => {
  const NET_BIND_SERVICE = 1 << 10;
  const NET_ADMIN = 1 << 12;
  let job: Job;
  beforeAll(async () => {
    const both = '+net_admin,+net_bind_service';
    job = await bench(`${NOBODY} --inh-caps ${both} --ambient-caps ${both}`);
  });
  afterAll(() => job?.stop());

  test('the guard keeps CAP_NET_ADMIN and the agent never has it', async () => {
    expect((await capabilities(job, 'guard_pid')).permitted).toBe(NET_ADMIN | NET_BIND_SERVICE);
    expect(await capabilities(job, 'agent_pid')).toEqual({
      permitted: NET_BIND_SERVICE,
      ambient: NET_BIND_SERVICE,
    });
  });

  test('a bus that appears after the start is picked up through the connector', async () => {
    const before = await untilSensors(job, 'the first listing', ({ by }) => by[MOTOR]?.status === 'missing');
    expect(before.source).toBe('off');
    expect(job.stderr).not.toContain('Watching');

    await guest.run('modprobe wire timeout=0 timeout_us=100000; modprobe -a w1_therm w1sim');
    await sim('up 0', `plug 0 ${MOTOR} 23125`, `plug 0 ${BATTERY} -10125`);
    const after = await untilSensors(job, 'a reading', ({ by }) => by[MOTOR].celsius === 23.125);
    expect(after.source).toBe('connector');
  });
});

describe('as root', () => {
  let job: Job;
  beforeAll(async () => {
    job = await bench();
  });
  afterAll(() => job?.stop());

  test('sensors that are there at the start are read, below zero too, by an agent with no capability', async () => {
    const found = await untilSensors(job, 'readings', ({ by }) => by[MOTOR]?.celsius && by[BATTERY]?.celsius);
    expect(found.source).toBe('connector');
    expect(found.sensors).toEqual([
      { id: MOTOR, name: 'motor', celsius: 23.125, status: 'ok' },
      { id: BATTERY, name: 'battery', celsius: -10.125, status: 'ok' },
    ]);
    expect(await capabilities(job, 'agent_pid')).toEqual({ permitted: 0, ambient: 0 });
    await untilLog(job, 'battery is at -10.1 °C');
  });

  test('a sensor that is plugged in appears with no set-up, and a true 85 °C is a reading', async () => {
    await sim(`plug 0 ${SPARE} 85000`);
    const { by } = await untilSensors(job, 'the new sensor', ({ by }) => by[SPARE]?.celsius);
    expect(by[SPARE]).toEqual({ id: SPARE, name: SPARE, celsius: 85, status: 'ok' });
    await untilLog(job, `${SPARE} added`);
  });

  test('a bad CRC, the power-on value and an unplugged sensor that is still listed are no reading', async () => {
    await guest.run(`echo 0 > ${MASTER}/w1_master_search`);
    await sim(`fault 0 ${MOTOR} 1`, `fault 0 ${BATTERY} 2`, `unplug 0 ${SPARE}`);
    const { sensors } = await untilSensors(job, 'three stale sensors', ({ by }) => {
      return by[MOTOR].problem === 'power-on value' && by[BATTERY].problem === 'bad CRC' && by[SPARE].problem;
    });
    expect(sensors.map(({ celsius, status }) => [celsius, status])).toEqual(Array(3).fill([null, 'stale']));
    // The motor would have warned at 85 °C.
    expect(job.stderr).not.toContain('motor is at 85');
  });

  test("the kernel's removal event takes the sensor off the list", async () => {
    await sim(`fault 0 ${MOTOR} 0`, `fault 0 ${BATTERY} 0`);
    await guest.run(`echo -1 > ${MASTER}/w1_master_search`);
    await untilLog(job, `${SPARE} removed`);
    const { sensors } = await untilSensors(job, 'the removal', ({ by }) => !by[SPARE]);
    expect(sensors.map(({ id }) => id)).toEqual([MOTOR, BATTERY]);
  });

  test('sensors over their limits disarm and derate', async () => {
    await sim(`temp 0 ${MOTOR} 90000`, `temp 0 ${BATTERY} 61000`);
    const hot = await untilSensors(job, 'both limits', ({ sensors }) =>
      sensors.every(({ status }) => status === 'limit'),
    );
    expect(hot.travel).toEqual({ throttle: 0.8 });
    await job.until(() => job.events.some(({ reason }) => reason === 'sensor'), 'the disarming');
    await sim(`temp 0 ${MOTOR} 23125`, `temp 0 ${BATTERY} -10125`);
  });

  test('a parasite-powered sensor on a second master is read with the strong pull-up', async () => {
    await sim('up 1', `parasite 1 ${TWO_WIRE} 41500`);
    const { by } = await untilSensors(job, 'its reading', ({ by }) => by[TWO_WIRE]?.celsius);
    expect(by[TWO_WIRE].celsius).toBe(41.5);
  });

  test('a master that is removed takes its sensors along, and leaves the others', async () => {
    await sim('down 1');
    await untilLog(job, 'w1_bus_master2 removed');
    const left = await untilSensors(job, 'the rest', ({ by }) => !by[TWO_WIRE] && by[MOTOR].status === 'ok');
    expect(left.sensors.map(({ id }) => id)).toEqual([MOTOR, BATTERY]);
  });
});

describe('with no privilege at all', () => {
  let job: Job;
  beforeAll(async () => {
    job = await bench(NOBODY);
  });
  afterAll(() => job?.stop());

  test('it falls back to uevents and sysfs, says so, and still follows the bus', async () => {
    await untilLog(job, "through uevents and sysfs. The connector's events need CAP_NET_ADMIN");
    await sim(`plug 0 ${SPARE} -62`);
    const found = await untilSensors(job, 'readings', ({ by }) => by[MOTOR]?.celsius && by[SPARE]?.celsius);
    expect(found).toMatchObject({ source: 'sysfs', by: { [SPARE]: { celsius: -0.0625 } } });
    await sim(`unplug 0 ${SPARE}`);
    await untilLog(job, `${SPARE} removed`);
  });
});

describe('the commands', () => {
  test('w1 reads through sysfs where the connector is out of reach, as in a container', async () => {
    const listed = await guest.run(`unshare --net ${FLYBRIDGE} w1 --config /car.toml`);
    expect(listed).toContain('through sysfs. The w1 connector does not answer');
    expect(listed).toMatch(new RegExp(`w1_bus_master1 +${MOTOR} +motor +23.1 °C +ok`));
    expect(listed).toMatch(new RegExp(`w1_bus_master1 +${BATTERY} +battery +-10.1 °C +ok`));
  });

  test('monitor prints the bus, then its events and uevents', async () => {
    const job = guest.spawn(`exec ${FLYBRIDGE} monitor --json --source w1 --source uevent`);
    await untilLog(job, 'Listening to w1, uevent');
    await sim(`plug 0 ${SPARE} 20000`);
    await job.until(() => job.events.filter(({ device }) => device === SPARE).length >= 2, 'both events');
    expect(await job.stop('SIGINT')).toBe(0);
    expect(job.events).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ source: 'w1', type: 'list_masters', masters: ['w1_bus_master1'] }),
        expect.objectContaining({
          commands: [{ command: 'list_slaves', slaves: expect.arrayContaining([MOTOR]) }],
        }),
        expect.objectContaining({ source: 'w1', type: 'slave_add', device: SPARE }),
        expect.objectContaining({ source: 'uevent', type: 'add', device: SPARE, subsystem: 'w1' }),
      ]),
    );
  });

  test('w1 --watch counts an overrun and lists the bus again', async () => {
    const job = guest.spawn(`exec ${FLYBRIDGE} w1 --watch --json`);
    await job.until(() => job.events.some(({ source }) => source === 'connector'), 'the first listing');
    void job.stop('SIGSTOP');
    // Events until the socket is full. The one for the sensor that comes next is lost.
    await guest.run(`
      until awk '$2 == 11 && $9 > 0 { found = 1 } END { exit !found }' /proc/net/netlink; do
        for i in $(seq 50); do
          echo up 1 > ${SIM}
          echo down 1 > ${SIM}
        done
      done`);
    await sim(`plug 0 ${TWO_WIRE} 30000`);
    await guest.run(`until [ -e ${MASTER}/${TWO_WIRE} ]; do sleep 0.1; done`);
    void job.stop('SIGCONT');
    const said = (pattern: RegExp) => job.events.some(({ text }) => pattern.test(text));
    await job.until(() => said(new RegExp(`${TWO_WIRE} is at 30.0`)), 'the sensor whose event was lost');
    expect(said(/^Missed [1-9]\d* of the kernel's messages/)).toBe(true);
    expect(await job.stop()).toBe(0);
  });

  test('after all that the kernel has not complained, and its search still runs', async () => {
    const attempts = async () => Number(await guest.run(`cat ${MASTER}/w1_master_attempts`));
    await expect.poll(attempts).toBeGreaterThan(await attempts());
    expect(await guest.run('dmesg')).not.toMatch(/BUG:|WARNING:|blocked for more than/);
  });
});
