/**
 * What a browser console carries beside picture and input: the clipboard, the screen's size and sound. Each message is
 * a line of JSON. Files take a route of their own.
 */
import * as z from 'zod';
import { Refusal } from '../access/refusal.ts';
import { describeSize, MiB } from '../resource/sizes.ts';
import type { Machine } from '../vm/vm-spec.ts';

export const maxClipboardBytes = MiB;
export const maxFileBytes = 4096 * MiB;
/** Linux allows 255, and the guest adds a number to a name that is taken. */
const maxFileNameBytes = 240;

const codecSchema = z.enum(['opus', 'pcm']);

export const pageMessageSchema = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('paste'),
    text: z.string().refine((text) => Buffer.byteLength(text) <= maxClipboardBytes),
  }),
  z.object({
    type: z.literal('resize'),
    // QEMU 7.2's VNC server shows no more than this.
    width: z.int().min(320).max(2560),
    height: z.int().min(200).max(2048),
    /** How many of the guest's pixels make one CSS pixel. */
    scale: z.number().min(0.25).max(8),
  }),
  z.object({ type: z.literal('sound'), codec: codecSchema.nullable() }),
]);

export type PageMessage = z.output<typeof pageMessageSchema>;
export type Codec = z.output<typeof codecSchema>;

export interface Sharing {
  clipboard: NonNullable<Machine['display']['clipboard']>;
  fileTransfer: boolean;
}

export type RunnerMessage =
  /** `agent` is true while `spice-vdagent` runs in the guest. */
  | ({ type: 'status'; agent: boolean; maxClipboardBytes: number; maxFileBytes: number } & Sharing)
  /** Something was copied in the guest. `text` is absent if it is no text, is too long, or may not leave. */
  | { type: 'copied'; text?: string; isTooLong?: true }
  /** The guest's clipboard now holds the text of the last `paste`. */
  | { type: 'pasted' }
  /** `data` is base64: one Opus packet, or 16-bit samples of interleaved channels. */
  | { type: 'sound'; codec: Codec; rate: number; channels: number; gain: number; data: string };

/** What may pass between a person's computer and the guest. Of several specs, the strictest counts. */
export function sharingOf(...machines: Machine[]): Sharing {
  const clipboards = machines.map(({ display }) => display.clipboard);
  return {
    clipboard: (['off', 'toGuest'] as const).find((limit) => clipboards.includes(limit)) ?? 'both',
    fileTransfer: machines.every(({ display }) => display.fileTransfer ?? true),
  };
}

export const fileSchema = z.object({ name: z.string(), size: z.int().min(0) });
export type FileOffer = z.output<typeof fileSchema>;

/** The guest's agent joins the name to its folder unchecked, and would follow any path in it. */
export function checkFile({ name, size }: FileOffer): void {
  const isPlain = !/[/\\\p{Cc}]|^[. ]*$/u.test(name) && Buffer.byteLength(name) <= maxFileNameBytes;
  if (!isPlain) {
    const rule = `at most ${maxFileNameBytes} bytes, more than dots and spaces, and no slash, backslash or control character`;
    throw new Refusal('bad-file-name', `A file's name must have ${rule}.`);
  }
  if (size > maxFileBytes)
    throw new Refusal('file-too-large', `A file can have at most ${describeSize(maxFileBytes)}.`);
}
