import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { PNG } from 'pngjs';

export interface Thumbnail {
  width: number;
  height: number;
  rgb: Buffer;
}

/** Most screens do not change between screenshots, and a digest shows that for far less than a thumbnail costs. */
export async function digestOfFile(path: string): Promise<string> {
  const [digest, chunk, file] = [createHash('sha256'), Buffer.alloc(2 ** 17), await open(path)];
  try {
    for (let length; (length = (await file.read(chunk)).bytesRead) > 0;)
      digest.update(chunk.subarray(0, length));
    return digest.digest('hex');
  } finally {
    await file.close();
  }
}

/** Shrinks a band of `rows` RGB rows into `row`, by averaging blocks that are `factor` pixels wide. */
function shrinkBand(band: Buffer, rows: number, factor: number, row: Buffer): void {
  const stride = band.length / rows;
  for (let at = 0; at < row.length; at++) {
    const first = (at - (at % 3)) * factor + (at % 3);
    let sum = 0;
    for (let y = 0; y < rows; y++) {
      for (let x = 0; x < factor; x++) sum += band[first + y * stride + x * 3] ?? 0;
    }
    row[at] = sum / (rows * factor);
  }
}

/** Reads a PPM file a few rows at a time. The guest chooses its screen's size, so the file may be huge. */
export async function readThumbnail(path: string, maxSidePixels = 640): Promise<Thumbnail> {
  const file = await open(path);
  try {
    const { buffer: start } = await file.read(Buffer.alloc(32));
    const [header, ...sides] = /^P6\n(\d+) (\d+)\n255\n/.exec(start.toString('latin1')) ?? [];
    const [fullWidth, fullHeight] = sides.map(Number);
    if (!header || !fullWidth || !fullHeight) throw new Error("QEMU's picture of the screen is no PPM");
    const factor = Math.ceil(Math.max(fullWidth, fullHeight) / maxSidePixels);
    const [columns, rows] = [Math.min(factor, fullWidth), Math.min(factor, fullHeight)];
    const [width, height] = [Math.floor(fullWidth / columns), Math.floor(fullHeight / rows)];
    // QEMU pads each row to a multiple of four bytes, which PPM does not allow for.
    const stride = Math.floor(((await file.stat()).size - header.length) / fullHeight);
    const band = Buffer.alloc(stride * rows);
    const rgb = Buffer.alloc(width * height * 3);
    for (let y = 0; y < height; y++) {
      await file.read(band, 0, band.length, header.length + y * band.length);
      shrinkBand(band, rows, columns, rgb.subarray(y * width * 3, (y + 1) * width * 3));
    }
    return { width, height, rgb };
  } finally {
    await file.close();
  }
}

export function encodePng({ width, height, rgb }: Thumbnail): Promise<Buffer> {
  const plainRgb = { colorType: 2, inputColorType: 2, inputHasAlpha: false } as const;
  const png = new PNG({ ...plainRgb, filterType: 1, deflateLevel: 4, deflateStrategy: 0 });
  return buffer(Object.assign(png, { width, height, data: rgb }).pack().pipe(new PassThrough()));
}
