import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

// Tests in pods/ need a node. Files named *.alone.test.ts have the cluster to themselves, because they stop
// the API server, or use Chromium, which drops its requests whenever a pod's network interface appears.
const needNode = process.env.NODES === '0' ? ['tests/cluster/pods/**'] : [];
const alone = 'tests/cluster/**/*.alone.test.ts';
// These wait for drains, lost nodes and timeouts, which takes longer than CI has.
const outages = 'tests/cluster/**/{chart,faults,outage,suspend}.alone.test.ts';

const group = (name: string, groupOrder: number, maxWorkers: number, include: string, exclude: string[]) => ({
  test: {
    name,
    include: [include],
    exclude: [...needNode, ...exclude],
    sequence: { groupOrder },
    maxWorkers,
    testTimeout: 180_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 100 } },
  },
});

export default defineConfig({
  root: join(import.meta.dirname, '../..'),
  test: {
    globalSetup: 'tests/cluster/support/prepare-cluster.ts',
    reporters: 'verbose',
    projects: process.env.SLOW
      ? [group('slow', 1, 1, 'tests/cluster/pods/*.slow.ts', [])]
      : [
          group('shared', 1, 3, 'tests/cluster/**/*.test.ts', [alone]),
          group('alone', 2, 1, alone, [outages]),
          group('outages', 3, 1, outages, []),
        ],
  },
});
