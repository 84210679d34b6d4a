import { expect, test } from 'vitest';
import { guestSize } from './screen-size.ts';

test.each([
  ['a plain window', [1290, 750, 1], [1280, 750, 1]],
  ['a dense display', [1200, 700, 2], [2400, 1400, 2]],
  ['a window beyond what QEMU shows', [1920, 1080, 2], [2560, 1440, 4 / 3]],
  ['a phone', [400, 700, 3], [1168, 2048, 2048 / 700 / 2]],
  ['a small window', [400, 300, 1], [800, 600, 1]],
  ['a sliver', [2000, 10, 1], [2560, 200, 1]],
])('%s', (_, [width, height, density], expected) => {
  const size = guestSize({ width, height }, density);
  expect([size.width, size.height, size.scale]).toEqual(expected);
});
