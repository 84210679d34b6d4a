import { vmState, wipesAfterHolder, type AuthorizedPool } from '@hotdesk/operator';
import type { PoolView } from '../../contract.ts';
import { captionOf, isoTimeOrNull, vmView } from '../vms/views.ts';

/** The cause may name files of the host and means little to a user, so it is only in the fleet view. */
function problemOf({ pool: { status }, held }: AuthorizedPool): string | null {
  if (status.working !== 0 || (held && vmState(held.vm) !== 'failed')) return null;
  const problem = status.size === 0 ? 'This pool has no desktops' : 'No desktop of this pool can start';
  return `${problem} at the moment. Your administrator can see why in the fleet view.`;
}

export function poolView(authorized: AuthorizedPool): PoolView {
  const { pool, held, position, keptUntil } = authorized;
  const { size, free, waiting } = pool.status;
  return {
    name: pool.metadata.name,
    ...captionOf(pool.spec),
    vm: held ? vmView(held) : null,
    position: position ?? null,
    keptUntil: isoTimeOrNull(keptUntil),
    loginOnAssignment: pool.spec.loginOnAssignment,
    releaseOnLogout: !!pool.spec.releaseOnLogout,
    wipeOnRelease: held ? wipesAfterHolder(held) : pool.spec.wipeOnRelease,
    awaitedImage: pool.status.awaitedImage ?? null,
    size,
    free,
    waiting,
    problem: problemOf(authorized),
  };
}
