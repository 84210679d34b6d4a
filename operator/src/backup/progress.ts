export interface Progress {
  /** Such as "the VM desk-1". */
  subject: string;
  doneBytes: number;
  totalBytes: number;
}

export interface TransferOptions {
  signal: AbortSignal;
  onProgress: (progress: Progress) => void;
  /** Called with each thing that the person should know, although the work goes on. */
  onWarning: (message: string) => void;
}

/** Counts bytes towards a total that is only an estimate. */
export class Meter {
  private readonly progress: Progress;

  constructor(
    totalBytes: number,
    private readonly onProgress: (progress: Progress) => void,
  ) {
    this.progress = { subject: '', doneBytes: 0, totalBytes };
  }

  begin(subject: string): void {
    this.progress.subject = subject;
    this.add(0);
  }

  /** Returns the listener for a piece of work of this size, which takes the fraction that is done. */
  part(bytes: number): (fraction: number) => void {
    let counted = 0;
    return (fraction) => {
      this.add(fraction * bytes - counted);
      counted = fraction * bytes;
    };
  }

  private add(bytes: number): void {
    const { progress } = this;
    progress.doneBytes += bytes;
    progress.totalBytes = Math.max(progress.totalBytes, progress.doneBytes);
    this.onProgress({ ...progress });
  }
}
