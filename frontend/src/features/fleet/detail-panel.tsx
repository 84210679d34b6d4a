import type { FleetVm } from '@hotdesk/bff/contract';
import { useMemo, useRef, useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { Dialog } from '../../components/ui/dialog.tsx';
import { ErrorNote } from '../../components/ui/feedback/error-note.tsx';
import { PowerButtons } from '../../components/vm/power-buttons.tsx';
import { RestorePointsButton } from '../../components/vm/restore-points-button.tsx';
import { StateBadge } from '../../components/vm/state-badge.tsx';
import { VmFacts } from '../../components/vm/vm-facts.tsx';
import { VmNotices } from '../../components/vm/vm-notices.tsx';
import { OpenConsoleButton } from '../../flows/open-console/open-console-button.tsx';
import { OpenConsoleStatus } from '../../flows/open-console/open-console-status.tsx';
import { useOpenConsole } from '../../flows/open-console/use-open-console.ts';
import { formatRam } from '../../i18n/format.ts';
import { AgentCd } from './agent-cd.tsx';
import { Conditions } from './conditions.tsx';
import { Chips } from './pool-chips.tsx';
import { ResizeForm } from './resize-form.tsx';

export function DetailPanel({ vm, onClose }: { vm: FleetVm; onClose: () => void }): ReactNode {
  const { t } = useTranslation('fleet');
  const mainButton = useRef<HTMLButtonElement>(null);
  const [error, setError] = useState<string>();
  const flow = useOpenConsole(useMemo(() => ({ kind: 'vm' as const, ...vm }), [vm]));
  return (
    <Dialog
      title={vm.name}
      description={[vm.displayName, vm.description].filter(Boolean).join(' · ') || undefined}
      onClose={onClose}
    >
      <div className="fleet-bar">
        <StateBadge vm={vm} />
        <div>
          <OpenConsoleButton ref={mainButton} flow={flow} />
          <PowerButtons vm={vm} onError={setError} />
          <RestorePointsButton vm={vm} name={vm.name} />
        </div>
      </div>
      <OpenConsoleStatus flow={flow} onFocusLost={() => mainButton.current?.focus()} />
      {error && <ErrorNote text={error} />}
      <VmNotices vm={vm} />
      <Chips
        texts={[
          ...(vm.imageVersion ? [t('imageVersion', { version: vm.imageVersion })] : []),
          ...(vm.clone
            ? [t('clone', { own: formatRam(vm.clone.ownRam), shared: formatRam(vm.clone.sharedRam) })]
            : []),
          ...vm.notes.map((note) => t(`note.${note}`)),
        ]}
      />
      <VmFacts vm={vm} />
      <ResizeForm vm={vm} />
      <AgentCd vm={vm} onError={setError} />
      <Conditions name={vm.name} />
    </Dialog>
  );
}
