import type { Tile } from '@hotdesk/bff/contract';
import { useLayoutEffect, useRef, useState, type ReactNode, type RefObject } from 'react';
import { useTranslation } from 'react-i18next';
import { tileKey } from '../../api/events/merge-tiles.ts';
import { vmOf } from '../../flows/open-console/rules.ts';
import { byTitle } from '../../i18n/by-name.ts';
import type { TileProps } from './tile-frame.tsx';
import { TileSlot } from './tile-slot.tsx';

/** About as many as a large screen shows. */
const eagerTiles = 12;
/** So few tiles are found sooner by scrolling, even on a phone. */
const maxUnsearched = 6;

/** Whether the element, while there is one, reaches below the window of a page that is not scrolled. */
function useOverflows(element: RefObject<HTMLElement | null>): boolean {
  const [overflows, setOverflows] = useState(false);
  useLayoutEffect(() => {
    const measure = (): void =>
      setOverflows((element.current?.getBoundingClientRect().bottom ?? 0) + scrollY > innerHeight);
    const observer = new ResizeObserver(measure);
    if (element.current) observer.observe(element.current);
    addEventListener('resize', measure);
    measure();
    return () => {
      observer.disconnect();
      removeEventListener('resize', measure);
    };
  }, [element]);
  return overflows;
}

function matches(tile: Tile, words: string[]): boolean {
  const vm = vmOf(tile);
  const text = [tile.name, tile.displayName, tile.description, vm?.name, vm?.os].join(' ').toLowerCase();
  return words.every((word) => text.includes(word));
}

export function TileGrid({
  tiles,
  ...removal
}: { tiles: Tile[] } & Omit<TileProps<Tile>, 'tile'>): ReactNode {
  const { t } = useTranslation('desktops');
  const grid = useRef<HTMLDivElement>(null);
  const overflows = useOverflows(grid);
  // Once someone has typed, the field stays, even if what is left would fit.
  const [search, setSearch] = useState<string>();
  const words = search?.toLowerCase().match(/\S+/g) ?? [];
  const sorted = tiles.toSorted(byTitle);
  const found = new Set(words.length > 0 ? sorted.filter((tile) => matches(tile, words)) : sorted);
  return (
    <>
      {(search !== undefined || (overflows && tiles.length > maxUnsearched)) && (
        <div className="tile-search" role="search">
          <div className="field">
            <input
              type="search"
              aria-label={t('search.label')}
              placeholder={t('search.label')}
              maxLength={256}
              value={search ?? ''}
              onChange={({ target }) => setSearch(target.value)}
            />
          </div>
          <span className="muted" role="status">
            {words.length > 0 &&
              (found.size > 0
                ? t('search.found', { found: found.size, all: tiles.length })
                : t('search.none'))}
          </span>
        </div>
      )}
      <div ref={grid} className="tiles">
        {sorted.map((tile, i) => (
          <TileSlot
            key={tileKey(tile)}
            tile={tile}
            isEager={i < eagerTiles}
            isHidden={!found.has(tile)}
            {...removal}
          />
        ))}
      </div>
    </>
  );
}
