import type { VmFacts } from '../vm/vm-facts.ts';
import type { Pool, VmRequest } from './pool.ts';

/** A pool together with the other resources that its plan and its status depend on. */
export interface PoolFacts {
  name: string;
  /** Undefined once the pool has been deleted. Its assignments and requests must then still be ended. */
  pool: Pool | undefined;
  /** VMs that list this pool in `spec.pools`, plus VMs that it created or has assigned, its parent's among them. */
  vms: VmFacts[];
  requests: VmRequest[];
  /** Whether any VM, in this pool or not, has this name. */
  exists: (vm: string) => boolean;
}

export function membersOf({ name, pool, vms }: PoolFacts): VmFacts[] {
  return pool ? vms.filter(({ vm }) => vm.spec.pools.includes(name)) : [];
}
