import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { packageRoot } from '../../../src/system/package.ts';
import { onCleanup } from '../../support/cleanup.ts';
import { BOOT_TIMEOUT_MS, boot } from '../rig/guest.ts';

test('a camera’s rates are read, and a control is set through a child’s descriptor', {
  timeout: BOOT_TIMEOUT_MS,
}, async () => {
  // One folder down from the package's root, as the bundles are.
  const outfile = join(packageRoot, '.cache/v4l2-controls.cjs');
  await build({
    entryPoints: [join(import.meta.dirname, 'controls.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
  });
  const guest = await boot({ modules: ['vivid node_types=0x1 num_inputs=1 input_types=0'] });
  onCleanup(() => guest.stop());
  const found = JSON.parse(await guest.run(`${process.execPath} ${outfile} /dev/video0`));
  expect(found.yuyv.map(({ width, height }) => [width, height])).toEqual([
    [640, 360],
    [1920, 1080],
  ]);
  expect(found.yuyv[0].fps).toBeGreaterThan(found.yuyv[1].fps);
  expect(found).toMatchObject({ brightness: 7, refusal: '/dev/video0 refused the control' });
});
