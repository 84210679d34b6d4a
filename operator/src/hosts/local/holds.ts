import pLimit, { type LimitFunction } from 'p-limit';

/** Gives one party at a time the files of a VM. */
export class Holds {
  private readonly lines = new Map<string, { mutex: LimitFunction; length: number }>();

  isHeld(name: string): boolean {
    return this.lines.has(name);
  }

  async hold<T>(name: string, work: () => Promise<T>): Promise<T> {
    const line = this.lines.get(name) ?? { mutex: pLimit(1), length: 0 };
    this.lines.set(name, line);
    line.length++;
    try {
      return await line.mutex(work);
    } finally {
      if (--line.length === 0) this.lines.delete(name);
    }
  }
}
