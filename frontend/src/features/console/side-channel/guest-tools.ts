import { SharedClipboard } from './clipboard.ts';
import { FileQueue } from './file-queue.ts';
import { SideChannel } from './side-channel.ts';

/** What an open console offers beside picture and input. All of it ends with `signal`. */
export interface GuestTools {
  channel: SideChannel;
  clipboard: SharedClipboard;
  files: FileQueue;
}

export function openGuestTools(vm: string, canvas: HTMLElement, signal: AbortSignal): GuestTools {
  const channel = new SideChannel(vm, signal);
  return { channel, clipboard: new SharedClipboard(channel, canvas), files: new FileQueue(channel) };
}
