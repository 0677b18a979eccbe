import { defineConfig } from 'vitest/config';

// Only tests that run the source in their own process can see a mutant. The property tests are too slow to help.
export default defineConfig({
  test: {
    include: [
      'test/control/*.test.ts',
      'test/config/motor-*.test.ts',
      'test/guard/{gate,kill-switch}.test.ts',
    ],
    exclude: ['test/control/*properties.test.ts'],
  },
});
