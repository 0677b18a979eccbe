import { defineConfig } from 'vitest/config';

// Only tests that run the source in their own process can see a mutant. The property tests are too slow to help.
export default defineConfig({
  test: {
    include: [
      'test/control/*.test.ts',
      'test/agent/sensors/{limits-hold-until-cool,new-agent-is-free-at-first,one-reading-lifts-a-limit}.test.ts',
      'test/config/{motor-*,kit-or-motor-is-miswired}.test.ts',
      'test/guard/settings/change-moves-a-motor.test.ts',
      'test/guard/{gate,gate-reports,kill-switch}.test.ts',
    ],
    exclude: ['test/control/*properties.test.ts'],
  },
});
