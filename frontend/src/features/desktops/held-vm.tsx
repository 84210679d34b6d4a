import type { PoolView, VmView } from '@hotdesk/bff/contract';
import { Undo2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { Button } from '../../components/ui/button.tsx';
import { ConfirmDialog } from '../../components/ui/confirm-dialog.tsx';
import { formatTime } from '../../i18n/format.ts';
import { useNow } from '../../components/ui/use-now.ts';
import { titleOf } from '../../i18n/by-name.ts';

interface Props {
  vm: VmView;
  pool: PoolView;
  busy: boolean;
  onLeave: () => void;
}

function KeptUntil({ time }: { time: string }): ReactNode {
  const { t } = useTranslation('pool');
  return useNow() >= Date.parse(time) ? t('kept.untilNeeded') : t('kept.until', { time: formatTime(time) });
}

export function HeldVm({ vm, pool, busy, onLeave }: Props): ReactNode {
  const [name, { keptUntil }] = [titleOf(vm), pool];
  const { t } = useTranslation('pool');
  const [confirming, setConfirming] = useState(false);
  return (
    <div className="held-vm">
      <div>
        <strong>{name === pool.displayName ? t('kept.yours') : name}</strong>
        <p className="muted">{keptUntil ? <KeptUntil time={keptUntil} /> : t('kept.whileOpen')}</p>
      </div>
      <Button label={t('handBack.label')} icon={Undo2} busy={busy} onClick={() => setConfirming(true)} />
      {confirming && (
        <ConfirmDialog
          title={t('handBack.title', { name })}
          text={t(pool.wipeOnRelease ? 'handBack.wipe' : 'handBack.text')}
          confirmLabel={t('handBack.label')}
          onClose={() => setConfirming(false)}
          onConfirm={onLeave}
        />
      )}
    </div>
  );
}
