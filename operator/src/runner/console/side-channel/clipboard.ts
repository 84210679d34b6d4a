import type { RunnerMessage } from '../../../model/console/side-channel.ts';
import { capabilities, type AgentMessage, type SpiceAgent } from '../spice/agent.ts';
import { agentMessages, words } from '../spice/wire.ts';

const [nothing, utf8Text] = [0, 1];
const clipboardSelection = 0;
/** Limits both requests and answers, so that they cannot pile up for a guest that does not read them. */
const maxPending = 16;

/** SPICE's clipboard works on demand: one side announces that it has something (a grab), and the other asks for it. */
export class Clipboard {
  private pasted: Buffer | undefined;
  private unsentAnswers = 0;
  /** What each of the runner's unanswered requests is for. The agent answers in order. */
  private requests: ('copy' | 'confirm')[] = [];

  constructor(
    private readonly agent: SpiceAgent,
    private readonly may: (direction: 'toGuest' | 'fromGuest') => boolean,
    private readonly tell: (message: RunnerMessage) => void,
  ) {
    agent.messages.add((message) => this.receive(message));
    agent.presenceChanges.add(() => ([this.requests, this.pasted] = [[], undefined]));
  }

  /**
   * The page holds the paste key back until the guest has taken the grab. A grab has no answer, but a request that
   * follows it has: "nothing", since the guest no longer owns the clipboard.
   */
  paste(text: string): void {
    if (
      !this.may('toGuest') ||
      !this.agent.has(capabilities.clipboardByDemand) ||
      this.requests.length > maxPending
    )
      return this.tell({ type: 'pasted' });
    this.pasted = Buffer.from(text.replaceAll(/\r?\n/g, this.agent.has(capabilities.crlf) ? '\r\n' : '\n'));
    void this.send(agentMessages.clipboardGrab, words(utf8Text));
    this.request('confirm');
  }

  private request(purpose: 'copy' | 'confirm'): void {
    this.requests.push(purpose);
    void this.send(agentMessages.clipboardRequest, words(utf8Text));
  }

  /** An agent for X11 begins each message with a selection: the clipboard, or the text that is merely marked. */
  private send(type: number, ...parts: Buffer[]): Promise<void> {
    const selection = this.agent.has(capabilities.selection) ? [words(clipboardSelection)] : [];
    return this.agent.send(type, ...selection, ...parts);
  }

  private receive({ type, body: whole, isCut }: AgentMessage): void {
    const hasSelection = this.agent.has(capabilities.selection);
    if (hasSelection && whole[0] !== clipboardSelection) return;
    const body = whole.subarray(hasSelection ? 4 : 0);
    if (type === agentMessages.clipboardGrab) this.onGrab(body);
    else if (type === agentMessages.clipboardRequest) void this.answer(body.readUInt32LE());
    else if (type === agentMessages.clipboard) {
      const purpose = this.requests.shift();
      if (purpose === 'confirm') this.tell({ type: 'pasted' });
      if (purpose !== 'copy' || !this.may('fromGuest') || body.readUInt32LE() !== utf8Text) return;
      const text = body.toString('utf8', 4).replace(/\0$/, '').replaceAll('\r\n', '\n');
      this.tell(isCut ? { type: 'copied', isTooLong: true } : { type: 'copied', text });
    }
  }

  private onGrab(types: Buffer): void {
    this.pasted = undefined;
    this.tell({ type: 'copied' });
    const hasText = types.some((_, at) => at % 4 === 0 && types.readUInt32LE(at) === utf8Text);
    if (hasText && this.may('fromGuest') && this.requests.length <= maxPending) this.request('copy');
  }

  private async answer(type: number): Promise<void> {
    if (this.unsentAnswers >= maxPending) return;
    const text = type === utf8Text && this.may('toGuest') && this.pasted;
    this.unsentAnswers++;
    await this.send(agentMessages.clipboard, ...(text ? [words(utf8Text), text] : [words(nothing)]));
    this.unsentAnswers--;
  }
}
