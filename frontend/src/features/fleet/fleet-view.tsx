import type { FleetVm } from '@hotdesk/bff/contract';
import { useQuery } from '@tanstack/react-query';
import { memo, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { useSearchParams } from 'wouter';
import { navigate } from 'wouter/use-browser-location';
import { fleetQuery } from '../../api/fleet.ts';
import { ErrorNote } from '../../components/ui/feedback/error-note.tsx';
import { Loading } from '../../components/ui/feedback/loading.tsx';
import { Capacity } from './capacity.tsx';
import { DetailPanel } from './detail-panel.tsx';
import { People } from './people.tsx';
import { Pools } from './pools.tsx';
import { VmList } from './table/vm-list.tsx';
import { Totals } from './totals.tsx';
import './fleet.css';

/** A VM's details have the address `?view=fleet&vm=NAME`. */
function showDetails(name?: string): void {
  const url = new URL(location.href);
  if (name) url.searchParams.set('vm', name);
  else url.searchParams.delete('vm');
  navigate(url, { replace: !name });
}

function Details({ vms }: { vms: FleetVm[] }): ReactNode {
  const { t } = useTranslation('fleet');
  const name = useSearchParams()[0].get('vm');
  const vm = vms.find((each) => each.name === name);
  if (vm) return <DetailPanel key={vm.name} vm={vm} onClose={() => showDetails()} />;
  return (
    name && <ErrorNote text={t('noSuchVm', { name: name.slice(0, 253) })} onDismiss={() => showDetails()} />
  );
}

/** Memoized, because each key typed into the filter changes the URL, which renders the shell again. */
export const FleetView = memo(function FleetView(): ReactNode {
  const { data: fleet } = useQuery(fleetQuery);
  const { t } = useTranslation('fleet');
  if (!fleet) return <Loading />;
  return (
    <div className="fleet">
      <Totals heading={<h1>{t('title')}</h1>} vms={fleet.vms} />
      {fleet.capacity && <Capacity capacity={fleet.capacity} />}
      <Details vms={fleet.vms} />
      <VmList vms={fleet.vms} onOpen={showDetails} />
      {fleet.pools.length > 0 && <Pools fleet={fleet} />}
      <People />
    </div>
  );
});
