import type { Tile } from '@hotdesk/bff/contract';
import { memo, useEffect, useRef, useState, type ReactNode } from 'react';
import { vmOf } from '../../flows/open-console/rules.ts';
import { isReturningFrom } from '../../routing/console-route.ts';
import { titleOf } from '../../i18n/by-name.ts';
import { PoolTile } from './pool-tile.tsx';
import type { TileProps } from './tile-frame.tsx';
import { VmTile } from './vm-tile.tsx';

interface Props extends TileProps<Tile> {
  /** Render the tile at once, without waiting to see where it is. */
  isEager: boolean;
  /** A tile that the search hides stays mounted, so that a console that it is opening still opens. */
  isHidden: boolean;
}

/**
 * A tile's place in the grid. It shows only the name until it first comes near the window, as rendering hundreds of
 * tiles takes seconds. The margin is wide enough for the Tab key to find the next tile already there.
 */
export const TileSlot = memo(function TileSlot({ tile, isEager, isHidden, ...removal }: Props): ReactNode {
  const slot = useRef<HTMLDivElement>(null);
  const [isRendered, setRendered] = useState(() => isReturningFrom(vmOf(tile)?.name));
  if (isEager && !isRendered) setRendered(true);
  useEffect(() => {
    if (isRendered || !slot.current) return;
    const onChange = (entries: IntersectionObserverEntry[]): void => {
      if (entries.some(({ isIntersecting }) => isIntersecting)) setRendered(true);
    };
    const observer = new IntersectionObserver(onChange, { root: document, rootMargin: '100%' });
    observer.observe(slot.current);
    return () => observer.disconnect();
  }, [isRendered]);

  return (
    <div ref={slot} hidden={isHidden}>
      {!isRendered ? (
        <article className="card tile distant" aria-label={titleOf(tile)}>
          <h2>{titleOf(tile)}</h2>
        </article>
      ) : tile.kind === 'vm' ? (
        <VmTile tile={tile} {...removal} />
      ) : (
        <PoolTile tile={tile} {...removal} />
      )}
    </div>
  );
});
