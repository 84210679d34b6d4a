/** What long-running commands share: progress on standard error, and ending cleanly on a signal. */
export function abortOnSignals(): AbortSignal {
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.on(signal, () => stop.abort(new Error('It was interrupted.')));
  return stop.signal;
}

/** On a terminal, progress stays in one line. Elsewhere it gets a line for each step and each 10%. */
export class ProgressLine {
  private shown = '';

  show(text: string, step: string, percent: number): void {
    const mark = process.stderr.isTTY ? text : `${step} ${Math.floor(percent / 10)}`;
    if (mark === this.shown) return;
    this.clear();
    this.shown = mark;
    process.stderr.write(process.stderr.isTTY ? text : `${text}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }
}
