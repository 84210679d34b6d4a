import { expect, test } from 'vitest';
import { InputWatcher } from './input-watcher.ts';

const zeros = (count) => Array(count).fill(0);
const handshake = [...Buffer.from('RFB 003.008\n'), 1, 1];
/** Each is full of the bytes with which keys and the mouse begin. */
const noInput = [
  [0, ...Array(19).fill(4)],
  [2, 0, 0, 2, 4, 5, 255, 4, 255, 255, 255, 5],
  [3, 1, 0, 0, 0, 0, 5, 0, 4, 0],
  [6, 0, 0, 0, 0, 0, 0, 3, 4, 5, 4],
  [6, 0, 0, 0, 255, 255, 255, 252, 4, 5, 4, 5],
  [251, 0, 5, 0, 4, 0, 1, 0, ...Array(16).fill(5)],
].flat();

test.each([
  ['a key', [4, ...zeros(7)]],
  ['the mouse', [5, ...zeros(5)]],
  ['a key by position', [255, ...zeros(11)]],
])('%s counts as input and nothing else does, however the bytes are split', (_, input) => {
  for (const size of [1, 2, 3, 7, 1000]) {
    const watcher = new InputWatcher();
    const countsAsInput = (bytes) => {
      watcher.lastInputAt = 0;
      for (let at = 0; at < bytes.length; at += size) watcher.add(Buffer.from(bytes.slice(at, at + size)));
      return watcher.lastInputAt > 0;
    };
    expect([[...handshake, ...noInput], input, noInput, input].map(countsAsInput)).toEqual([
      false,
      true,
      false,
      true,
    ]);
  }
});
