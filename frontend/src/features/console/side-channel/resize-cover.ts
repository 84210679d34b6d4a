const sampleSize = [32, 20] as const;
const longestMs = 10_000;
/** The black can be broken by a moment of what was left in the card's memory. */
const settledAfterMs = 1000;

function isMostlyBlack(screen: HTMLCanvasElement): boolean {
  const sample = new OffscreenCanvas(...sampleSize).getContext('2d');
  if (!sample || !screen.width || !screen.height) return true;
  sample.imageSmoothingEnabled = false;
  sample.drawImage(screen, 0, 0, ...sampleSize);
  const pixels = new Uint32Array(sample.getImageData(0, 0, ...sampleSize).data.buffer);
  return pixels.filter((pixel) => (pixel & 0xffffff) === 0).length > pixels.length * 0.75;
}

/** A guest's screen is black while it changes its size, for seconds under emulation. This shows the last picture meanwhile. */
export class ResizeCover {
  readonly #picture = Object.assign(document.createElement('canvas'), { className: 'console-cover' });
  #frame = 0;

  constructor(
    private readonly screen: HTMLCanvasElement,
    private readonly area: HTMLElement,
  ) {}

  /** Call this before the guest is asked for a size. The first picture may still be on its way then. */
  prepare(): void {
    const [{ screen }, picture] = [this, this.#picture];
    const deadline = Date.now() + longestMs;
    let [hasPicture, settledAt] = [picture.isConnected, Infinity];
    const look = (): void => {
      const isBlack = isMostlyBlack(screen);
      if (Date.now() > Math.min(deadline, isBlack ? Infinity : settledAt)) return this.remove();
      if (!isBlack && !hasPicture) {
        Object.assign(picture, { width: screen.width, height: screen.height });
        picture.getContext('2d')?.drawImage(screen, 0, 0);
        hasPicture = true;
      }
      if (!isBlack) picture.remove();
      else if (hasPicture) {
        settledAt = Date.now() + settledAfterMs;
        if (!picture.isConnected) this.area.after(picture);
      }
      this.#frame = requestAnimationFrame(look);
    };
    cancelAnimationFrame(this.#frame);
    look();
  }

  remove(): void {
    cancelAnimationFrame(this.#frame);
    this.#picture.remove();
  }
}
