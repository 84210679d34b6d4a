import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';

const turns = pLimit(availableParallelism());
/** A guest that hangs must not hold up the others. */
const longestTurnMs = 10_000;

/**
 * Starts no more clones at once than there are CPUs. If a whole class started together, the first would wait almost as
 * long as the last, and guests would waste time on waiting for their own virtual CPUs.
 *
 * Resolves as soon as `start` does. The turn lasts while `isStarting` holds.
 */
export function inTurn<T>(start: () => Promise<T>, isStarting: (started: T) => boolean): Promise<T> {
  return new Promise((resolve, reject) => {
    turns(async () => {
      const deadline = Date.now() + longestTurnMs;
      const starting = start();
      resolve(starting);
      // A start that waits for a slow disk gives up its turn too.
      let isOver = (): boolean => false;
      starting.then(
        (started) => (isOver = () => !isStarting(started)),
        () => (isOver = () => true),
      );
      while (!isOver() && Date.now() < deadline) await sleep(20, undefined, { ref: false });
    }).catch(reject);
  });
}
