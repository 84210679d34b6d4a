import type { PoolView, Tile, VmView } from '@hotdesk/bff/contract';
import { useQuery } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { tileKey } from '../../api/events/merge-tiles.ts';
import { poolsQuery } from '../../api/pools.ts';
import { useAddTile } from '../../api/tiles.ts';
import { vmsQuery } from '../../api/vms.ts';
import { Button } from '../../components/ui/button.tsx';
import { Dialog } from '../../components/ui/dialog.tsx';
import { ErrorNote } from '../../components/ui/feedback/error-note.tsx';
import { Loading } from '../../components/ui/feedback/loading.tsx';
import { StateBadge } from '../../components/vm/state-badge.tsx';
import { byTitle, titleOf } from '../../i18n/by-name.ts';
import { explainError } from '../../i18n/explain.ts';
import { PoolBadge } from './pool-summary.tsx';

const maxUnfiltered = 7;

/** A VM that a pool has assigned belongs on that pool's tile. */
function possibleTiles(vms: VmView[], pools: PoolView[]): Tile[] {
  const held = new Set(pools.map(({ vm }) => vm?.name));
  return [
    ...pools.map((pool): Tile => ({ kind: 'pool', ...pool })),
    ...vms.filter(({ name }) => !held.has(name)).map((vm): Tile => ({ kind: 'vm', ...vm })),
  ];
}

export function AddDialog({ tiles, onClose }: { tiles: Tile[]; onClose: () => void }): ReactNode {
  const { t } = useTranslation(['desktops', 'pool']);
  const vms = useQuery({ ...vmsQuery, gcTime: 0 });
  const pools = useQuery({ ...poolsQuery, gcTime: 0 });
  const possible = vms.data && pools.data && possibleTiles(vms.data, pools.data);
  const addition = useAddTile();
  const [filter, setFilter] = useState('');
  const error = addition.error ?? vms.error ?? pools.error;
  const existingKeys = new Set(tiles.map(tileKey));
  const candidates = (possible ?? []).filter((tile) => !existingKeys.has(tileKey(tile)));
  const matches = candidates
    .filter((tile) => `${tile.name} ${titleOf(tile)}`.toLowerCase().includes(filter.trim().toLowerCase()))
    .sort(byTitle);
  const emptyReason = candidates.length > 0 ? 'noMatch' : possible?.length ? 'allAdded' : 'none';

  return (
    <Dialog title={t('add.title')} onClose={onClose}>
      {(candidates.length > maxUnfiltered || filter) && (
        <label className="field">
          {t('add.filter')}
          <input type="search" value={filter} onChange={(event) => setFilter(event.target.value)} />
        </label>
      )}
      {error && <ErrorNote text={explainError(error)} />}
      {(vms.isPending || pools.isPending) && <Loading />}
      {possible && matches.length === 0 && (
        <p className="muted" role="status">
          {t(`add.${emptyReason}`)}
        </p>
      )}
      {matches.length > 0 && (
        <ul className="candidates">
          {matches.map((tile) => (
            <li key={tileKey(tile)}>
              <div>
                <strong>{titleOf(tile)}</strong>
                <p className="muted">
                  {tile.kind === 'vm' ? tile.os : t('pool:free', { free: tile.free, count: tile.size })}
                </p>
              </div>
              {tile.kind === 'vm' ? (
                <StateBadge vm={tile} />
              ) : (
                <PoolBadge pool={tile} inLine={tile.position !== null} />
              )}
              <Button
                label={t('add.short')}
                aria-label={t('add.named', { name: titleOf(tile) })}
                icon={Plus}
                busy={addition.isPending && tileKey(addition.variables) === tileKey(tile)}
                onClick={() => addition.mutate(tile, { onSuccess: onClose })}
              />
            </li>
          ))}
        </ul>
      )}
    </Dialog>
  );
}
