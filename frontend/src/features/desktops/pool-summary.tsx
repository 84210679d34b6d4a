import type { PoolView } from '@hotdesk/bff/contract';
import { KeyRound, Layers, UsersRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import '../../components/vm/state-badge.css';
import { Fact } from '../../components/vm/vm-facts.tsx';
import { titleOf } from '../../i18n/by-name.ts';

interface Props {
  pool: PoolView;
  inLine: boolean;
}

export function PoolBadge({ pool, inLine }: Props): ReactNode {
  const { t } = useTranslation('pool');
  const state = pool.problem ? 'failed' : inLine ? 'waiting' : pool.free > 0 ? 'available' : 'taken';
  return (
    <span className="state-badge" data-state={state} aria-live="polite" aria-atomic>
      <span className="visually-hidden">{titleOf(pool)}: </span>
      <span>{t(`state.${state}`)}</span>
    </span>
  );
}

export function PoolSummary({ pool, inLine }: Props): ReactNode {
  const { t } = useTranslation('pool');
  // `pool.waiting` can lag behind `pool.position`. If this person is number 3 in line, at least 3 are waiting.
  const waiting = Math.max(pool.waiting, (inLine && pool.position) || 0);
  return (
    <ul className="vm-facts">
      <Fact icon={Layers}>{t('free', { free: pool.free, count: pool.size })}</Fact>
      <Fact icon={KeyRound}>{t(pool.loginOnAssignment ? 'login.automatic' : 'login.manual')}</Fact>
      <Fact icon={UsersRound}>{waiting > 0 ? t('waiting', { count: waiting }) : t('nobodyWaits')}</Fact>
    </ul>
  );
}
