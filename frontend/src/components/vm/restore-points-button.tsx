import type { VmView } from '@hotdesk/bff/contract';
import { History } from 'lucide-react';
import { lazy, Suspense, useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { Button } from '../ui/button.tsx';

const RestorePointsDialog = lazy(async () => ({
  default: (await import('./restore-points-dialog.tsx')).RestorePointsDialog,
}));

/** `name` is what the dialog calls the VM. */
export function RestorePointsButton({ vm, name }: { vm: VmView; name: string }): ReactNode {
  const { t } = useTranslation('restorePoints');
  const [isOpen, setOpen] = useState(false);
  if (!vm.hasRestorePoints) return null;
  return (
    <>
      <Button label={t('label')} icon={History} onClick={() => setOpen(true)} />
      <Suspense>
        {isOpen && <RestorePointsDialog vm={vm} name={name} onClose={() => setOpen(false)} />}
      </Suspense>
    </>
  );
}
