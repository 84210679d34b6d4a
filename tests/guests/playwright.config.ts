import { defineConfig } from '@playwright/test';
import desktop from '../desktop/playwright.config.ts';

export default defineConfig({
  ...desktop,
  testDir: '.',
  testMatch: '*.spec.ts',
  globalSetup: '../desktop/build-image.ts',
});
