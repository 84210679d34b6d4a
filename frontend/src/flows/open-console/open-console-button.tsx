import { AppWindow, FileDown } from 'lucide-react';
import type { ReactNode, Ref } from 'react';
import { useTranslation } from 'react-i18next';
import { Button } from '../../components/ui/button.tsx';
import { titleOf } from '../../i18n/by-name.ts';
import { isInProgress } from './machine.ts';
import { TakeDialog } from './take-dialog.tsx';
import type { OpenConsole } from './use-open-console.ts';

const icons = { browser: AppWindow, viewer: FileDown };

type Props = { flow: OpenConsole; ref?: Ref<HTMLButtonElement> };

/** Opens the console in the way that the person chose last, with the other way beside it. */
export function OpenConsoleButton({ flow, ref }: Props): ReactNode {
  const { t } = useTranslation('openConsole');
  const { vm, state, way } = flow;
  const other = way === 'browser' ? 'viewer' : 'browser';
  return (
    <div className="split-button">
      <Button
        ref={ref}
        label={t('open')}
        icon={icons[way]}
        variant="primary"
        busy={isInProgress(state)}
        disabledReason={flow.disabledReason}
        onClick={() => flow.open()}
      />
      <Button
        label={t(`openIn.${other}`)}
        icon={icons[other]}
        iconOnly
        variant="primary"
        disabledReason={flow.disabledReason ?? (vm?.viewerOnly ? t('viewerOnly') : undefined)}
        onClick={() => flow.open(other)}
      />
      {state.name === 'confirmingTake' && vm && (
        <TakeDialog
          name={titleOf(vm)}
          user={vm.takesConsoleFrom?.user ?? vm.consoleUser}
          onConfirm={flow.takeOver}
          onClose={flow.cancel}
        />
      )}
    </div>
  );
}
