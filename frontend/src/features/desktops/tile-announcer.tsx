import type { Tile } from '@hotdesk/bff/contract';
import { useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { tileKey } from '../../api/events/merge-tiles.ts';
import { titleOf } from '../../i18n/by-name.ts';

function namesOnlyIn(tiles: Tile[], others: Tile[]): string {
  const otherKeys = new Set(others.map(tileKey));
  return tiles
    .filter((tile) => !otherKeys.has(tileKey(tile)))
    .map(titleOf)
    .join(', ');
}

export function TileAnnouncer({ tiles }: { tiles: Tile[] }): ReactNode {
  const { t } = useTranslation('desktops');
  const [previous, setPrevious] = useState(tiles);
  const [{ added, removed }, setChanges] = useState({ added: '', removed: '' });
  if (tiles !== previous) {
    setPrevious(tiles);
    const changes = { added: namesOnlyIn(tiles, previous), removed: namesOnlyIn(previous, tiles) };
    if (changes.added || changes.removed) setChanges(changes);
  }
  return (
    <p className="visually-hidden" aria-live="polite" aria-atomic>
      {added && t('changes.added', { names: added })} {removed && t('changes.removed', { names: removed })}
    </p>
  );
}
