import type { FleetVm } from '@hotdesk/bff/contract';
import pLimit from 'p-limit';
import { power, type PowerAction } from '../../../api/vms.ts';
import { explainError, explainVerdict } from '../../../i18n/explain.ts';

export interface BulkPowerRequest {
  action: Exclude<PowerAction, 'suspend'>;
  vms: FleetVm[];
}

/** A browser has six connections to a host, and the page needs some for itself. */
const concurrency = 3;

/** Resolves with the names of the VMs that were refused, by reason. */
export async function powerMany({ action, vms }: BulkPowerRequest): Promise<Map<string, string[]>> {
  const refusals = new Map<string, string[]>();
  await pLimit(concurrency).map(vms, async (vm) => {
    const explain = (error: unknown): string => explainError(error, { vm, action });
    const reason = explainVerdict(vm, action) ?? (await power(vm.name, action).catch(explain));
    if (typeof reason === 'string') refusals.set(reason, [...(refusals.get(reason) ?? []), vm.name]);
  });
  return refusals;
}
