import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { inTurn } from './take-turns.ts';

const cpus = availableParallelism();

test('as many clones start at once as there are CPUs, and the next when one is ready', async () => {
  const clones = Array.from({ length: cpus + 1 }, () => ({ hasBegun: false, isStarting: true }));
  const starts = clones.map((clone) =>
    inTurn(
      async () => Object.assign(clone, { hasBegun: true }),
      ({ isStarting }) => isStarting,
    ),
  );
  await Promise.all(starts.slice(0, cpus));
  expect(clones[cpus].hasBegun).toBe(false);
  clones[0].isStarting = false;
  expect(await starts[cpus]).toBe(clones[cpus]);
  for (const clone of clones) clone.isStarting = false;
});

test('a start that fails passes its error on, and its turn', async () => {
  const fail = () => Promise.reject(new Error('No room'));
  for (let i = 0; i <= cpus; i++) await expect(inTurn(fail, () => true)).rejects.toThrow('No room');
});
