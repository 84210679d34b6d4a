import { Observable } from '../../../state/observable.ts';
import { catchPaste, isCommandKey, isPasteKey, replay } from './paste-keys.ts';
import type { MessageOf, SideChannel } from './side-channel.ts';

/** `blocked` holds text from the guest that the browser will take only at a click. */
export type ClipboardProblem =
  { name: 'noChannel' | 'noAgent' | 'off' | 'tooLong' } | { name: 'blocked'; text: string };

const confirmTimeoutMs = 5000;

function copyByCommand(text: string): void {
  const fill = (event: ClipboardEvent): void => {
    event.preventDefault();
    event.clipboardData?.setData('text/plain', text);
  };
  document.addEventListener('copy', fill);
  const isCopied = document.execCommand('copy');
  document.removeEventListener('copy', fill);
  if (!isCopied) throw new Error('The browser has refused to copy');
}

/** The Clipboard API exists only over HTTPS and on localhost, and may be forbidden. The older command then does the job. */
async function writeClipboard(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    copyByCommand(text);
  }
}

/** Text that is copied in the guest goes to this computer at once. This computer's text goes over at a paste key. */
export class SharedClipboard {
  readonly problem = new Observable<ClipboardProblem | undefined>(undefined);
  /** This computer's clipboard as last seen. If it is still the same, the guest's is at least as new. */
  #known: string | undefined;
  /** Whether the person has been in another window since `#known` was seen, or has copied in the guest since. */
  #since: 'nothing' | 'away' | 'awayThenCopied' = 'away';
  /** The key events that wait while text is on its way to the guest, so that they keep their order. */
  #held: KeyboardEvent[] | undefined;
  #onPasted: (() => void) | undefined;
  #hasExplained = false;

  constructor(
    private readonly channel: SideChannel,
    private readonly canvas: HTMLElement,
  ) {
    const { signal } = channel;
    for (const type of ['keydown', 'keyup'] as const)
      canvas.parentElement?.addEventListener(type, (event) => this.#onKey(event), { capture: true, signal });
    addEventListener('blur', () => (this.#since = 'away'), { signal });
    channel.listen((message) => {
      if (message.type === 'pasted') this.#onPasted?.();
      else if (message.type === 'copied') this.#onCopied(message);
      // A new agent has an empty clipboard.
      else if (message.type === 'status') [this.#known, this.#since] = [undefined, 'away'];
    }, signal);
  }

  /** Puts text from the guest on this computer's clipboard. */
  async copy(text: string): Promise<void> {
    try {
      await writeClipboard(text);
      [this.#known, this.#since] = [text, 'nothing'];
      this.problem.set(undefined);
    } catch {
      this.problem.set({ name: 'blocked', text });
    }
  }

  #onCopied({ text, isTooLong }: MessageOf<'copied'>): void {
    if (this.#since === 'away') this.#since = 'awayThenCopied';
    if (isTooLong) this.problem.set({ name: 'tooLong' });
    else if (text) void this.copy(text);
  }

  #onKey(event: KeyboardEvent): void {
    if (!event.isTrusted) return;
    const isDown = event.type === 'keydown';
    if (!this.#held && isDown && isPasteKey(event) && this.#canPaste()) {
      event.stopPropagation();
      this.#held = [event];
      void this.#paste();
    } else if (this.#held || (isDown && isCommandKey(event))) {
      event.stopPropagation();
      event.preventDefault();
      if (this.#held) this.#held.push(event);
      else replay(this.canvas, event);
    }
  }

  /** If it cannot, the key goes to the guest as it is, and the page says once why. */
  #canPaste(): boolean {
    const status = this.channel.status.current;
    if (status?.agent && status.clipboard !== 'off') return true;
    const name = status ? (status.clipboard === 'off' ? 'off' : 'noAgent') : 'noChannel';
    if (!this.#hasExplained) this.problem.set({ name });
    this.#hasExplained = true;
    return false;
  }

  async #paste(): Promise<void> {
    const text = await catchPaste(this.canvas);
    const isNewer =
      text !== '' && text.replaceAll('\r\n', '\n') !== this.#known && this.#since !== 'awayThenCopied';
    const isTooLong = new Blob([text]).size > (this.channel.status.current?.maxClipboardBytes ?? Infinity);
    if (isNewer && isTooLong) {
      this.problem.set({ name: 'tooLong' });
      // The key would paste whatever the guest had before.
      this.#held?.shift();
    } else {
      [this.#known, this.#since] = [text.replaceAll('\r\n', '\n'), 'nothing'];
      if (isNewer) await this.#sendToGuest(text);
    }
    for (const event of this.#held ?? []) replay(this.canvas, event);
    this.#held = undefined;
  }

  #sendToGuest(text: string): Promise<void> {
    this.channel.send({ type: 'paste', text });
    return new Promise((resolve) => {
      this.#onPasted = resolve;
      setTimeout(resolve, confirmTimeoutMs);
    });
  }
}
