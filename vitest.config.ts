import { defineConfig } from 'vitest/config';

const apart = ['host', 'root', 'kernel', 'package', 'images'];
const limits = {
  setupFiles: ['test/support/setup.ts'],
  testTimeout: 60_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 15_000, interval: 20 } },
};

// A guest takes one core and the npm installs take the other.
const inPairs = { fileParallelism: true, maxWorkers: 2 };

export default defineConfig({
  test: {
    // The program under test has real deadlines, so its tests do not compete for the CPU.
    fileParallelism: false,
    projects: [
      {
        test: {
          ...limits,
          name: 'main',
          include: ['test/**/*.test.ts'],
          exclude: apart.map((name) => `test/${name}/**`),
        },
      },
      ...apart.map((name) => ({
        test: { ...limits, name, include: [`test/${name}/**/*.test.ts`], ...(name === 'package' && inPairs) },
      })),
    ],
  },
});
