import { t as translate } from 'i18next';
import type { ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { Button } from '../../components/ui/button.tsx';
import { ErrorNote } from '../../components/ui/feedback/error-note.tsx';
import { explainError, explainLoginFailure, explainVerdict } from '../../i18n/explain.ts';
import { titleOf } from '../../i18n/by-name.ts';
import { FileNote } from './file-note.tsx';
import { isInProgress, type State } from './machine.ts';
import { needsStart, stageOf, vmOf } from './rules.ts';
import { Steps } from './steps.tsx';
import type { OpenConsole } from './use-open-console.ts';
import './open-console.css';

interface Props {
  flow: OpenConsole;
  /** Called when the focused button is about to vanish, so that the caller can move the focus. */
  onFocusLost: () => void;
  /** The person's position in a pool's waiting line. If given, it replaces the progress note. */
  waitingLineNote?: ReactNode;
}

function explainEnd({ reason, tile, error }: State & { name: 'ended' }): string {
  const vm = vmOf(tile);
  if (reason === 'refused') return (vm && explainVerdict(vm, 'console')) ?? '';
  if (reason !== 'error') return translate(`openConsole:ended.${reason}`, { name: titleOf(vm ?? tile) });
  return explainError(error, vm ? { vm, action: needsStart(vm) ? 'start' : 'console' } : undefined);
}

/** The note appears below the button that was clicked, which may be the last thing that fits into the window. */
const bringIntoView = (note: HTMLElement | null): void => note?.scrollIntoView({ block: 'nearest' });

export function OpenConsoleStatus({ flow, onFocusLost, waitingLineNote }: Props): ReactNode {
  const { t } = useTranslation(['openConsole', 'shell']);
  const { tile, vm, state } = flow;
  const moveFocusAnd = (action: () => void) => (): void => {
    onFocusLost();
    action();
  };
  const stage = stageOf(vm);
  return (
    <div className="console-status" aria-live="polite">
      {isInProgress(state) && tile.kind === 'pool' && (
        <Steps stage={stage} withLogin={tile.loginOnAssignment} />
      )}
      {waitingLineNote}
      {isInProgress(state) && !waitingLineNote && (
        <div className="note progress" ref={bringIntoView}>
          <p>{t(`progress.${stage}`)}</p>
          {vm && <Button label={t('shell:cancel')} variant="link" onClick={moveFocusAnd(flow.cancel)} />}
        </div>
      )}
      {state.name === 'ended' && <ErrorNote text={explainEnd(state)} onDismiss={moveFocusAnd(flow.cancel)} />}
      {state.name === 'downloaded' && vm && (
        <FileNote
          vm={vm}
          at={state.at}
          validFor={state.validFor}
          disabledReason={flow.disabledReason}
          onRenew={moveFocusAnd(() => flow.open(vm.viewerOnly ? undefined : 'viewer'))}
        />
      )}
      {vm?.loginProblem && <ErrorNote text={explainLoginFailure(vm)} detail={vm.loginProblem} />}
    </div>
  );
}
