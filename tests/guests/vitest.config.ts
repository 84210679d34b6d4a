import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['tests/guests/*.test.ts'],
    fileParallelism: false,
    testTimeout: 60 * 60_000,
    reporters: 'verbose',
  },
});
