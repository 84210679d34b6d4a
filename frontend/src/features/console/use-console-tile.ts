import type { Tile, VmView } from '@hotdesk/bff/contract';
import { useQuery } from '@tanstack/react-query';
import { useMemo, useState } from 'react';
import { tileKey } from '../../api/events/merge-tiles.ts';
import { tilesQuery } from '../../api/tiles.ts';
import { getVm } from '../../api/vms.ts';
import { vmOf } from '../../flows/open-console/rules.ts';

/** The console's VM, and the tile that leads to it. A pool's tile is kept after the VM has gone back to the pool. */
export function useConsoleTile(name: string): { vm: VmView | undefined; tile: Tile | undefined } {
  const { data: tiles } = useQuery(tilesQuery);
  const live = tiles?.find((tile) => vmOf(tile)?.name === name);
  const [key, setKey] = useState<string>();
  if (live && tileKey(live) !== key) setKey(tileKey(live));
  const known = live ?? tiles?.find((tile) => tileKey(tile) === key);
  // Events come only for tiles, and a console can be opened without one, by a link or from the fleet view.
  const { data: polled } = useQuery({
    queryKey: ['vm', name],
    queryFn: ({ signal }) => getVm(name, signal),
    enabled: !!tiles && !known,
    refetchInterval: 5000,
  });
  const standIn = useMemo((): Tile | undefined => polled && { kind: 'vm', ...polled }, [polled]);
  return { vm: (live && vmOf(live)) ?? polled, tile: known ?? standIn };
}
