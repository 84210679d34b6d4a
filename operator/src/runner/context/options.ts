import type { Log } from '../../log.ts';
import type { VmFacts } from '../../model/vm/vm-facts.ts';
import type { Collection } from '../../store/collection.ts';
import type { RunnerEnvironment } from './environment.ts';

/** Gives a runner the current state of its VM and display secret, and the means to write to the VM. */
export interface VmSource {
  vms: Collection<'vm'>;
  /** Returns undefined once the VM has been deleted. */
  facts(): VmFacts | undefined;
}

export interface RunnerOptions {
  source: VmSource;
  environment: RunnerEnvironment;
  log: Log;
}
