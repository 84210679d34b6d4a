import { expect, test } from 'vitest';
import { isBlank } from './blank-screen.ts';

function picture(...points) {
  const data = new Uint8ClampedArray(200 * 100 * 4).fill(60);
  for (const [x, y] of points) data[(y * 200 + x) * 4] = 255;
  return { data, width: 200 };
}

test('one colour is blank, also with a pointer, but not with a line of text or a panel', () => {
  expect(isBlank(picture())).toBe(true);
  expect(isBlank(picture([0, 0], [16, 24]))).toBe(true);
  expect(isBlank(picture([0, 0], [100, 8]))).toBe(false);
  expect(isBlank(picture([5, 0], [5, 90]))).toBe(false);
});

test("QEMU's line of text in the middle is blank, and a dialog there is not", () => {
  expect(isBlank(picture([20, 42], [180, 58]))).toBe(true);
  expect(isBlank(picture([20, 20], [180, 80]))).toBe(false);
});
