import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.ts';

export default defineConfig({
  root: join(import.meta.dirname, '../..'),
  test: { ...base.test, include: ['tests/slow/*.test.ts'] },
});
