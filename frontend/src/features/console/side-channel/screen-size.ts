import type { PageMessage } from '@hotdesk/bff/contract';
import { ResizeCover } from './resize-cover.ts';
import type { SideChannel } from './side-channel.ts';

type Size = Record<'width' | 'height', number>;

/** A desktop is of no use in less than this, so on a phone the picture is scaled down instead. */
const smallest: Size = { width: 800, height: 500 };
/** QEMU 7.2's VNC server shows no more than this. */
const largest: Size = { width: 2560, height: 2048 };
const settleMs = 250;

/** The size for the guest's screen in an area of CSS pixels, each of which has `density` pixels of the display. */
export function guestSize({ width, height }: Size, density: number): PageMessage & { type: 'resize' } {
  const shrink = Math.max(1, smallest.width / width, smallest.height / height);
  const ratio = Math.min(Math.max(density, shrink), largest.width / width, largest.height / height);
  return {
    type: 'resize',
    // QEMU's VNC server rounds the width up to a multiple of 16, and clicks would then land too far left.
    width: Math.max(320, 16 * Math.floor((width * ratio + 0.01) / 16)),
    height: Math.max(200, Math.floor(height * ratio + 0.01)),
    scale: Math.min(8, Math.max(1, ratio / shrink)),
  };
}

/** Asks the guest for the size of `area`, now and after each change. With `isSharp`, in the display's own pixels. */
export function followSize(
  channel: SideChannel,
  screen: HTMLCanvasElement,
  area: HTMLElement,
  isSharp: boolean,
): () => void {
  const cover = new ResizeCover(screen, area);
  let timer: ReturnType<typeof setTimeout> | undefined;
  let asked = '';
  const ask = (): void => {
    const box = area.getBoundingClientRect();
    const size =
      channel.status.current &&
      box.width > 0 &&
      box.height > 0 &&
      guestSize(box, isSharp ? devicePixelRatio : 1);
    if (size && JSON.stringify(size) !== asked) {
      if (size.width !== screen.width || size.height !== screen.height) cover.prepare();
      channel.send(size);
    }
    asked = size ? JSON.stringify(size) : '';
  };
  const observer = new ResizeObserver(() => {
    clearTimeout(timer);
    timer = setTimeout(ask, settleMs);
  });
  // Watching the display's pixels also notices a move to another monitor. Safari cannot.
  const seesDevicePixels = 'devicePixelContentBoxSize' in ResizeObserverEntry.prototype;
  observer.observe(area, { box: seesDevicePixels ? 'device-pixel-content-box' : 'content-box' });
  const unsubscribe = channel.status.subscribe(ask);
  ask();
  return () => {
    unsubscribe();
    cover.remove();
    observer.disconnect();
    clearTimeout(timer);
  };
}
