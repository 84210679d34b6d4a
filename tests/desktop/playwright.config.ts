import { defineConfig } from '@playwright/test';
import base from '../../playwright.config.ts';
import faults from '../faults/playwright.config.ts';

export default defineConfig(base, {
  testDir: '.',
  globalSetup: './build-image.ts',
  // An emulated desktop needs both cores of a small machine.
  workers: 1,
  timeout: 15 * 60_000,
  expect: { timeout: 120_000 },
  use: { ...faults.use, actionTimeout: 120_000, permissions: ['clipboard-read', 'clipboard-write'] },
});
