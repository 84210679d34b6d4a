import type { RestorePoints } from '@hotdesk/bff/contract';
import type { UseQueryOptions } from '@tanstack/react-query';
import { request, send } from './request.ts';

const pathOf = (vm: string): string => `api/vms/${encodeURIComponent(vm)}/restore-points`;

export function restorePointsQuery(vm: string): UseQueryOptions<RestorePoints> {
  return {
    queryKey: ['restore-points', vm],
    queryFn: ({ signal }) => request('GET', pathOf(vm), { signal }),
    refetchInterval: 1000,
    // The VM may be someone else's when the list is next opened.
    gcTime: 0,
  };
}

export type RestorePointChange = { action: 'take' } | { action: 'restore' | 'delete'; id: string };

export function changeRestorePoints(vm: string, change: RestorePointChange): Promise<Response> {
  if (change.action === 'take') return send('POST', pathOf(vm));
  const path = `${pathOf(vm)}/${encodeURIComponent(change.id)}`;
  return change.action === 'restore' ? send('POST', `${path}/restore`) : send('DELETE', path);
}
