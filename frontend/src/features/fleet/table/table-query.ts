import type { FleetVm, VmState } from '@hotdesk/bff/contract';
import { byName } from '../../../i18n/by-name.ts';

export const columns = [
  'name',
  'state',
  'since',
  'cpus',
  'ram',
  'node',
  'os',
  'consoleUser',
  'holder',
] as const;
export const states: VmState[] = ['running', 'starting', 'stopping', 'stopped', 'failed'];
export type Column = (typeof columns)[number];

/** Which rows the table shows, and in what order. It is kept in the URL's query. */
export interface TableQuery {
  text: string;
  state: VmState | undefined;
  sort: Column;
  descending: boolean;
}

export function parseTableQuery(params: URLSearchParams): TableQuery {
  return {
    text: params.get('q') ?? '',
    state: states.find((state) => state === params.get('state')),
    sort: columns.find((column) => column === params.get('sort')) ?? 'name',
    descending: params.get('order') === 'desc',
  };
}

export function formatTableQuery({ text, state, sort, descending }: TableQuery): URLSearchParams {
  const params = new URLSearchParams({ view: 'fleet' });
  if (text) params.set('q', text);
  if (state) params.set('state', state);
  if (sort !== 'name') params.set('sort', sort);
  if (descending) params.set('order', 'desc');
  return params;
}

function sortValue(vm: FleetVm, column: Column): string | number | null {
  if (column === 'holder') return vm.holder?.user ?? null;
  if (column === 'since') return vm.since ? Date.parse(vm.since) : null;
  if (column === 'consoleUser' && !vm.consoleConnected) return null;
  return vm[column];
}

function matches(vm: FleetVm, words: string[]): boolean {
  if (words.length === 0) return true;
  const user = sortValue(vm, 'consoleUser');
  const text = [
    vm.name,
    vm.displayName,
    vm.state,
    vm.node,
    vm.os,
    user,
    vm.holder?.user,
    ...vm.pools,
    ...vm.notes,
  ]
    .join(' ')
    .toLowerCase();
  return words.every((word) => text.includes(word));
}

/** Empty cells come last in both directions, and names break ties, so that equal rows never swap. */
export function filterAndSort(vms: FleetVm[], { text, state, sort, descending }: TableQuery): FleetVm[] {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  return vms
    .filter((vm) => (!state || vm.state === state) && matches(vm, words))
    .sort((first, second) => {
      const [a, b] = [sortValue(first, sort), sortValue(second, sort)];
      if (a === b) return byName(first, second);
      if (a === null || b === null) return a === null ? 1 : -1;
      const order =
        typeof a === 'string' && typeof b === 'string'
          ? byName({ name: a }, { name: b })
          : Number(a) - Number(b);
      return descending ? -order : order;
    });
}
