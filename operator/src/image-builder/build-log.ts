export interface BuildProgress {
  step: string;
  percent: number;
}

/** Each step's first line in the output, and its share of the whole time as measured on two cores. */
const steps = [
  { begins: /^step: packages/, step: 'installing the base system', from: 1, to: 16 },
  { begins: /^I: installing remaining packages/, step: 'installing the desktop', from: 16, to: 78 },
  { begins: /^step: settings/, step: 'applying the settings', from: 78, to: 82 },
  { begins: /^step: script/, step: 'running the script', from: 82, to: 83 },
  { begins: /^step: disk/, step: 'writing the disk', from: 84, to: 99 },
];
const tailLines = 15;

/** Reads the build's output, for how far it has come and for why it has failed. */
export class BuildLog {
  progress: BuildProgress = { step: 'finding the mirrors', percent: 0 };
  private position = -1;
  private events = { done: 0, expected: Infinity };
  private tail: string[] = [];
  private readonly errors: string[] = [];

  add(line: string): void {
    const next = steps.findIndex(({ begins }, i) => i > this.position && begins.test(line));
    if (next >= 0) [this.position, this.events] = [next, { done: 0, expected: Infinity }];
    // apt fetches, unpacks and sets up each package.
    const packages = /(\d+) newly installed/.exec(line)?.[1];
    if (packages) this.events = { done: 0, expected: 3 * Number(packages) || Infinity };
    if (/^(Get:|Unpacking |Setting up )/.test(line)) this.events.done++;
    const current = steps[this.position];
    if (current) {
      const { step, from, to } = current;
      const percent = Math.floor(from + (to - from) * Math.min(1, this.events.done / this.events.expected));
      this.progress = { step, percent: Math.max(percent, this.progress.percent) };
    }
    if (this.errors.length === 0) this.tail = [...this.tail.slice(1 - tailLines), line];
    // After the first cause, mmdebstrap reports its own failure several times.
    if (/^E: (?!setup failed|mmdebstrap failed)/.test(line) && this.errors.length < 3)
      this.errors.push(line.slice(3, 300));
  }

  /** The errors, with the output before them where they do not name the cause themselves. */
  get failure(): string {
    const isPlain = /^(--|Unable to locate|Package |Failed to fetch)/.test(this.errors[0] ?? '');
    return (isPlain ? this.errors : this.tail).join('\n');
  }
}
