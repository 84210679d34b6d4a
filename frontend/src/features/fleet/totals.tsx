import type { FleetVm } from '@hotdesk/bff/contract';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { historyQuery } from '../../api/fleet.ts';
import { Button } from '../../components/ui/button.tsx';
import { ErrorNote } from '../../components/ui/feedback/error-note.tsx';
import { explainError } from '../../i18n/explain.ts';
import { formatCount, formatRam } from '../../i18n/format.ts';
import { Chart, type Period } from './chart.tsx';

const measures = ['running', 'cpus', 'ram', 'consoles'] as const;
const periods: Period[] = ['hour', 'day'];

function totalsOf(vms: FleetVm[]): Record<(typeof measures)[number], number> {
  const running = vms.filter(({ state }) => state === 'running');
  const shared = new Map(running.map(({ clone }) => [clone?.parent, clone?.sharedRam ?? 0]));
  const rams = [...running.map((vm) => vm.clone?.ownRam ?? vm.actualRam), ...shared.values()];
  return {
    running: running.length,
    cpus: running.reduce((sum, vm) => sum + vm.actualCpus, 0),
    ram: rams.reduce((sum, bytes) => sum + bytes, 0),
    consoles: running.filter((vm) => vm.consoleConnected).length,
  };
}

export function Totals({ heading, vms }: { heading: ReactNode; vms: FleetVm[] }): ReactNode {
  const { t } = useTranslation('fleet');
  const [period, setPeriod] = useState<Period>('hour');
  const { data: samples = [], dataUpdatedAt: now, error } = useQuery(historyQuery);
  const totals = totalsOf(vms);
  return (
    <section aria-label={t('totals.title')}>
      <div className="fleet-bar">
        {heading}
        <div role="group" aria-label={t('chart.period')}>
          {periods.map((each) => (
            <Button
              key={each}
              label={t(`chart.${each}`)}
              variant={each === period ? 'plain' : 'quiet'}
              aria-pressed={each === period}
              onClick={() => setPeriod(each)}
            />
          ))}
        </div>
      </div>
      <div className="fleet-totals">
        {measures.map((measure) => {
          const label = t(`totals.${measure}`);
          const format = measure === 'ram' ? formatRam : formatCount;
          const past = samples.map((sample) => ({ at: Date.parse(sample.at), value: sample[measure] }));
          return (
            <div key={measure} className="card fleet-card" role="group" aria-label={label}>
              <span className="muted">{label}</span>
              <strong>{format(totals[measure])}</strong>
              <Chart
                label={label}
                period={period}
                past={past}
                present={{ at: now, value: totals[measure] }}
                format={format}
              />
            </div>
          );
        })}
      </div>
      {error && <ErrorNote text={explainError(error)} />}
    </section>
  );
}
