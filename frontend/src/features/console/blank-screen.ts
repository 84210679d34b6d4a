/** A mouse pointer or a text cursor fits into a square with this side. */
const pointerPixels = 48;
/** While a guest's display is off, QEMU writes one line such as "Display output is not active." in the middle. */
const placeholderPixels = 360;
/** Leaves out the opacity, since what a resize has added to the canvas is transparent until it is drawn. */
const colourBits = 0xffffff;

/** Whether a picture is one colour, but for something as small as a pointer, or for QEMU's placeholder. */
export function isBlank({ data, width }: Pick<ImageData, 'data' | 'width'>): boolean {
  const pixels = new Uint32Array(data.buffer);
  // A text cursor may be in the first corner, so the colour is taken from the last.
  const background = (pixels.at(-1) ?? 0) & colourBits;
  let [left, right, top] = [Infinity, -Infinity, Infinity];
  for (let at = 0; at < pixels.length; at++) {
    if (((pixels[at] ?? 0) & colourBits) === background) continue;
    const [x, y] = [at % width, Math.floor(at / width)];
    [left, right, top] = [Math.min(left, x), Math.max(right, x), Math.min(top, y)];
    if (right - left > placeholderPixels || y - top > pointerPixels) return false;
  }
  // A text console's prompt begins at the left edge. The placeholder never does, but a resize can leave it anywhere else.
  return right - left <= pointerPixels || left > pointerPixels;
}
