/** A mouse pointer or a text cursor fits into a square with this side. */
const pointerPixels = 48;
/** While a guest's display is off, QEMU writes one line such as "Display output is not active." in the middle. */
const placeholderPixels = 360;

/** Whether a picture is one colour, but for something as small as a pointer, or for QEMU's placeholder. */
export function isBlank({ data, width }: Pick<ImageData, 'data' | 'width'>): boolean {
  const pixels = new Uint32Array(data.buffer);
  // A text cursor may be in the first corner, so the colour is taken from the last.
  const background = pixels.at(-1);
  let [left, right, top] = [Infinity, -Infinity, Infinity];
  for (let at = 0; at < pixels.length; at++) {
    if (pixels[at] === background) continue;
    const [x, y] = [at % width, Math.floor(at / width)];
    [left, right, top] = [Math.min(left, x), Math.max(right, x), Math.min(top, y)];
    if (right - left > placeholderPixels || y - top > pointerPixels) return false;
  }
  const distanceFromMiddle = Math.hypot((left + right - width) / 2, top - pixels.length / width / 2);
  return right - left <= pointerPixels || distanceFromMiddle < pointerPixels;
}
