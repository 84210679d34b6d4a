import type { Machine } from '../../model/vm/vm-spec.ts';
import type { Identity, Launch } from './launch-settings.ts';
import { device, option, type Properties } from './options.ts';

export const firstTapDescriptor = 3;

function cards({ networks }: Machine, { macs }: Identity): Properties[] {
  return networks.map(({ tap, user }, i) => ({
    driver: (tap ?? user)?.device ?? '',
    netdev: `net${i}`,
    mac: macs[i] ?? undefined,
  }));
}

/** A card's address is part of a guest's memory. So a parent has empty slots, and each clone gets its cards there. */
export function cardsOfClone(machine: Machine, identity: Identity): Properties[] {
  return cards(machine, identity).map((card, i) => ({
    ...card,
    id: `card${i}`,
    bus: `slot${i}`,
    romfile: '',
  }));
}

export function networkCards(machine: Machine, launch: Launch): string[][] {
  const { inheritsTaps, isClone, ram } = launch;
  let descriptor = firstTapDescriptor;
  const bridged = (br: string): Properties =>
    inheritsTaps ? { type: 'tap', fd: descriptor++ } : { type: 'bridge', br };
  const all = (isClone ? cardsOfClone : cards)(machine, launch);
  return machine.networks.flatMap(({ tap, user }, i) => [
    ram?.isParent
      ? []
      : option('netdev', {
          ...(tap ? bridged(tap.bridge) : { type: 'user', net: user?.net }),
          id: `net${i}`,
        }),
    isClone ? device('pcie-root-port', { id: `slot${i}`, chassis: i + 1 }) : [],
    // A clone that has been suspended has its cards already, and RAM of its own.
    ram ? [] : option('device', all[i] ?? {}),
  ]);
}
