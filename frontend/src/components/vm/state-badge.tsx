import type { VmView } from '@hotdesk/bff/contract';
import type { ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { titleOf } from '../../i18n/by-name.ts';
import './state-badge.css';

function wordFor({ state, suspended, suspending }: VmView) {
  if (suspending) return 'suspending';
  if (suspended && state === 'stopped') return 'suspended';
  return suspended && state === 'starting' ? 'resuming' : state;
}

/** `silent` keeps changes from screen readers. In a long list, announcing each would drown everything else. */
export function StateBadge({ vm, silent }: { vm: VmView; silent?: boolean }): ReactNode {
  const { t } = useTranslation('vm');
  return (
    <span className="state-badge" data-state={vm.state} aria-live={silent ? 'off' : 'polite'} aria-atomic>
      {!silent && <span className="visually-hidden">{titleOf(vm)}: </span>}
      <span>{t(`state.${wordFor(vm)}`)}</span>
    </span>
  );
}
