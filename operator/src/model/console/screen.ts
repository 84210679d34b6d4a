/** The interface between the portal and a runner for the browser console and previews. */
import type { Duplex, Readable } from 'node:stream';
import * as z from 'zod';
import { departures } from '../vm/vm.ts';
import type { FileOffer } from './side-channel.ts';

export const browserViewerSchema = z.object({
  user: z.string(),
  address: z.string(),
  /** The person has `takeConsole`, and has confirmed that they want to take the console from its user. */
  take: z.boolean(),
  /** `status.handOversAsked` when the portal checked access. The runner refuses if a hand-over has been asked since. */
  handOversAsked: z.number(),
});

export type BrowserViewer = z.output<typeof browserViewerSchema>;

/** Why a runner closes a console: it goes to someone else, or its user has left from inside the guest. */
export const evictions = ['taken', ...departures] as const;
export type Eviction = (typeof evictions)[number];

export interface Screen {
  /**
   * The VNC (RFB) connection to QEMU, or the side channel. Consume it only with `relay`: it may start paused, and it may reuse one
   * buffer, so that a chunk is valid only until the next read.
   */
  stream: Duplex;
  /** After the stream has closed: why, if the runner closed it on purpose. */
  eviction(): Eviction | undefined;
}

/** A running VM's screen. This does not check permissions, so only the portal may have it. */
export interface ScreenSource {
  open(viewer: BrowserViewer): Promise<Screen>;
  /** Refuses unless this user has the browser console open. It closes with that console. */
  openSideChannel(user: string): Promise<Screen>;
  /** Sends a file to the guest of this user's open browser console. */
  sendFile(user: string, offer: FileOffer, content: Readable): Promise<void>;
  /** A scaled-down PNG of the screen. */
  screenshot(): Promise<Buffer>;
}
