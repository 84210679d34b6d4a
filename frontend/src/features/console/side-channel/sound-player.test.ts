import { expect, test } from 'vitest';
import { startTime } from './sound-player.ts';

test('the delay stays bounded when the guest plays fast, and after a stall of the network', () => {
  let [next, delay, played] = [0, 0, 0];
  for (let packet = 0; packet < 60_000; packet++) {
    const sentAt = packet * 0.0099;
    const now = sentAt > 100 && sentAt < 105 ? 105 : sentAt;
    const at = startTime(next, now);
    if (at !== undefined) [next, delay, played] = [at + 0.01, Math.max(delay, at - now), played + 1];
  }
  expect(delay).toBeLessThanOrEqual(0.25);
  expect(played).toBeGreaterThan(58_000);
});
