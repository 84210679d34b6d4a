import type { Fleet, FleetPool, FleetVm } from '@hotdesk/bff/contract';
import { useMutation } from '@tanstack/react-query';
import { useMemo, useRef, useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { endAssignment } from '../../api/vms.ts';
import { Button } from '../../components/ui/button.tsx';
import { ConfirmDialog } from '../../components/ui/confirm-dialog.tsx';
import { ErrorNote } from '../../components/ui/feedback/error-note.tsx';
import { byName } from '../../i18n/by-name.ts';
import { explainError, explainRefusal } from '../../i18n/explain.ts';
import { formatTime } from '../../i18n/format.ts';
import { PoolChips } from './pool-chips.tsx';

function PoolCard({ pool, vms }: { pool: FleetPool; vms: Map<string, FleetVm> }): ReactNode {
  const { t } = useTranslation('fleet');
  const heading = useRef<HTMLHeadingElement>(null);
  const [confirming, setConfirming] = useState<{ user: string; vm: string }>();
  const { mutate, error, isPending, variables } = useMutation({
    mutationFn: endAssignment,
    onSuccess: () => heading.current?.focus(),
  });
  // The confirmation is about one holder, so it closes if the VM goes to someone else meanwhile.
  if (confirming && !pool.holders.some(({ user, vm }) => user === confirming.user && vm === confirming.vm))
    setConfirming(undefined);
  return (
    <article className="card fleet-card" aria-label={pool.name}>
      <div className="fleet-bar">
        <h3 ref={heading} tabIndex={-1}>
          {pool.name}
        </h3>
        <span className="chip">{t('pools.free', { free: pool.free, size: pool.size })}</span>
      </div>
      <PoolChips pool={pool} />
      {pool.instantStart?.state === 'failed' ? (
        <ErrorNote text={t('pools.problem')} detail={pool.instantStart.message} />
      ) : (
        pool.instantStart?.message && (
          <p className="muted" lang="en">
            {pool.instantStart.message}
          </p>
        )
      )}
      {pool.problems.map((problem) => (
        <ErrorNote key={problem} text={t('pools.problem')} detail={problem} />
      ))}
      {error && <ErrorNote text={explainError(error)} />}
      <h4>{t('pools.holders')}</h4>
      {pool.holders.length === 0 && <p className="muted">{t('pools.noHolders')}</p>}
      <ul className="fleet-list" aria-label={t('pools.holders')}>
        {pool.holders.map(({ user, vm, keptUntil }) => {
          const verdict = vms.get(vm)?.endAssignment;
          return (
            <li key={vm}>
              <div>
                {user}
                <p className="muted">
                  {keptUntil ? t('pools.keptUntil', { vm, time: formatTime(keptUntil) }) : vm}
                </p>
              </div>
              <Button
                label={t('pools.end')}
                busy={isPending && variables === vm}
                disabledReason={verdict && explainRefusal(verdict)}
                onClick={() => setConfirming({ user, vm })}
              />
            </li>
          );
        })}
      </ul>
      <h4>{t('pools.waiting')}</h4>
      {pool.waiting.length === 0 && <p className="muted">{t('pools.noWaiting')}</p>}
      <ol className="fleet-list" aria-label={t('pools.waiting')}>
        {pool.waiting.map(({ user, since }, i) => (
          <li key={`${user} ${since}`}>
            <div>
              {i + 1}. {user}
            </div>
            <span className="muted">{t('pools.since', { time: formatTime(since) })}</span>
          </li>
        ))}
      </ol>
      {confirming && (
        <ConfirmDialog
          title={t('pools.endTitle', confirming)}
          text={t('pools.endText')}
          confirmLabel={t('pools.end')}
          onClose={() => setConfirming(undefined)}
          onConfirm={() => mutate(confirming.vm)}
        />
      )}
    </article>
  );
}

export function Pools({ fleet: { pools, vms } }: { fleet: Fleet }): ReactNode {
  const { t } = useTranslation('fleet');
  const held = useMemo(() => new Map(vms.filter((vm) => vm.holder).map((vm) => [vm.name, vm])), [vms]);
  return (
    <section aria-label={t('pools.title')}>
      <h2>{t('pools.title')}</h2>
      <div className="fleet-pools">
        {pools.toSorted(byName).map((pool) => (
          <PoolCard key={pool.name} pool={pool} vms={held} />
        ))}
      </div>
    </section>
  );
}
