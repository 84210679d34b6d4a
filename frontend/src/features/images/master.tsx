import type { VmView } from '@hotdesk/bff/contract';
import { useMemo, useRef, useState, type ReactNode } from 'react';
import { ErrorNote } from '../../components/ui/feedback/error-note.tsx';
import { PowerButtons } from '../../components/vm/power-buttons.tsx';
import { StateBadge } from '../../components/vm/state-badge.tsx';
import { OpenConsoleButton } from '../../flows/open-console/open-console-button.tsx';
import { OpenConsoleStatus } from '../../flows/open-console/open-console-status.tsx';
import { useOpenConsole } from '../../flows/open-console/use-open-console.ts';
import { titleOf } from '../../i18n/by-name.ts';
import { explainFailure } from '../../i18n/explain.ts';

export function Master({ vm }: { vm: VmView }): ReactNode {
  const mainButton = useRef<HTMLButtonElement>(null);
  const [error, setError] = useState<string>();
  const flow = useOpenConsole(useMemo(() => ({ kind: 'vm' as const, ...vm }), [vm]));
  return (
    <>
      <div className="row">
        <div className="row">
          {titleOf(vm)} <StateBadge vm={vm} />
        </div>
        <OpenConsoleButton ref={mainButton} flow={flow} />
        <PowerButtons vm={vm} name={titleOf(vm)} onError={setError} />
      </div>
      <OpenConsoleStatus flow={flow} onFocusLost={() => mainButton.current?.focus()} />
      {vm.problem && <ErrorNote text={explainFailure(vm)} detail={vm.problem} />}
      {error && <ErrorNote text={error} />}
    </>
  );
}
