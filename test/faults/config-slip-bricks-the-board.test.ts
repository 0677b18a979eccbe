import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { plugInFlightController } from '../guard/outputs/stand-ins/flight-controller.ts';
import { arm, untilPageState, visit } from '../support/browser.ts';
import { scratchDir } from '../support/cleanup.ts';
import { makeOffer, postOffer } from '../support/client.ts';
import { cli, Program } from '../support/program.ts';
import { PATIENT, untilText } from '../web/support.ts';

const asService = () => ({ NOTIFY_SOCKET: join(scratchDir(), 'notify') });

test('under the service, the page shows the line and its cure, drives nothing, and picks up the mended file', async () => {
  const controller = await plugInFlightController('msp');
  const config = (line: string) =>
    `preset = "car"\n[channels.steering]\n${line}\n${PATIENT}${controller.config}\n[video]\nsource = "off"`;
  const program = new Program({ command: 'run', config: config('invert = "<b>yes"'), env: asService() });
  await program.until(() => program.ready, 'the rescue');
  const { page, errors } = await visit(program.ready.url);
  await untilText(page, '#rescue', 'Did you mean "reverse"?');
  expect(await page.innerText('#problems')).toMatch(/^Line 3\s+invert = "<b>yes"/);

  const answers = await Promise.all([
    program.api('/api/setup', { token: 'wrong' }),
    program.api('/api/setup', { token: program.watchToken }),
    postOffer(program, (await makeOffer()).sdp),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([401, 503, 503]);
  expect(await answers[1].text()).not.toContain('invert');
  const link = await cli(['link', '--config', program.configPath, '--state-dir', program.stateDir]);
  expect(link).toMatchObject({ code: 0, stdout: expect.stringContaining(program.token) });

  writeFileSync(program.configPath, config('min = 3000'));
  await untilText(page, '#rescue', '3000 is not allowed');
  expect(controller.frames).toEqual([]);
  writeFileSync(program.configPath, config('reverse = true'));
  await untilPageState(page, 'disarmed');
  await arm(page);
  await program.until(() => controller.frames.length > 0, 'frames');
  expect([await page.isVisible('#rescue'), errors, await program.stop()]).toEqual([false, [], 0]);
});

test('a rescue starts though its certificate is missing too, and stops cleanly', async () => {
  const config = 'preset = "cart"\n[server]\ntls = "on"\ncert = "gone"\nkey = "gone"';
  const program = new Program({ command: 'run', config, env: asService() });
  await program.until(() => program.ready, 'the rescue');
  expect([program.origin.startsWith('https'), await program.stop()]).toEqual([true, 0]);
});

test('a missing certificate, user or group is shown too, nothing is driven, and the file’s arrival is enough', async () => {
  const controller = await plugInFlightController('msp');
  const [dir, root] = [scratchDir(), process.getuid() === 0];
  const config = (user: string, group: string) =>
    `preset = "car"\nuv4l.group = "${group}"\n[server]\ncert = "own.pem"\nkey = "own.pem"\nuser = "${user}"\ntls = "on"\n${controller.config}`;
  const program = new Program({ command: 'run', config: config('gone', 'gone'), env: asService(), dir });
  await program.until(() => program.ready, 'the rescue');
  const { page } = await visit(program.ready.url);
  await untilText(page, '#rescue', 'own.pem');
  expect(await page.locator('#problems li').allInnerTexts()).toEqual([
    expect.stringMatching(/^Line 2.*there is no group "gone"/s),
    expect.stringMatching(/^Line 4.*no such file/s),
    // Only root becomes another user.
    ...(root ? [expect.stringMatching(/^Line 6.*not in \/etc\/passwd/s)] : []),
  ]);
  expect(readFileSync(`/proc/${program.ready.agent_pid}/status`, 'utf8')).not.toMatch(/^Uid:\t0\t/m);

  writeFileSync(
    program.configPath,
    config('nobody', execFileSync('id', ['-gn'], { encoding: 'utf8' }).trim()),
  );
  await expect.poll(() => page.locator('#problems li').count()).toBe(1);
  expect([program.state, controller.frames]).toEqual([undefined, []]);
  copyFileSync(join(program.stateDir, 'tls.pem'), join(dir, 'own.pem'));
  await program.untilState('disarmed');
});

test('a rescue for a missing CA does not dial the broker without it', async () => {
  const config =
    '[remote]\nbroker = "mqtts://127.0.0.1:1"\npage_broker = "wss://127.0.0.1:1"\nca = "gone.pem"';
  const program = new Program({ command: 'run', config, env: asService() });
  await program.until(() => program.ready, 'the rescue');
  const { problems } = await (await program.api('/api/setup')).json();
  expect([problems, program.ready.remote_url]).toMatchObject([[{ line: 4 }], undefined]);
});

test('from a terminal the exit code stays 2', async () => {
  expect(await new Program({ command: 'run', config: 'preset = "cart"' }).exited).toBe(2);
});
