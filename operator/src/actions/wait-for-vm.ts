import type { Operator } from '../operator.ts';

/**
 * Calls `read` now and after each change to the VM or its secret, until `read` returns a value or throws. Resolves with
 * undefined if neither has happened after `timeoutMs`.
 */
export function waitForVm<T>(
  { resources }: Operator,
  name: string,
  timeoutMs: number,
  read: () => T | undefined,
): Promise<T | undefined> {
  let cleanUp = (): void => undefined;
  return new Promise<T | undefined>((resolve, reject) => {
    const check = (changed: string): void => {
      try {
        const answer = changed === name ? read() : undefined;
        if (answer !== undefined) resolve(answer);
      } catch (error) {
        reject(error instanceof Error ? error : new Error(String(error)));
      }
    };
    const timer = setTimeout(() => resolve(undefined), timeoutMs);
    const unsubscribe = resources.onVmChange(check);
    cleanUp = () => {
      clearTimeout(timer);
      unsubscribe();
    };
    check(name);
  }).finally(() => cleanUp());
}
