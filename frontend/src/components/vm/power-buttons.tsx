import type { VmView } from '@hotdesk/bff/contract';
import { useMutation } from '@tanstack/react-query';
import { CirclePause, CirclePlay, CircleStop, RotateCcw } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { useUserName } from '../../api/session.ts';
import { power, type PowerAction } from '../../api/vms.ts';
import { explainError, explainVerdict } from '../../i18n/explain.ts';
import { Button } from '../ui/button.tsx';
import { ConfirmDialog } from '../ui/confirm-dialog.tsx';

const buttons = [
  { action: 'start', icon: CirclePlay },
  { action: 'suspend', icon: CirclePause },
  { action: 'stop', icon: CircleStop },
  { action: 'reset', icon: RotateCcw },
] as const;

interface Props {
  vm: VmView;
  /** What the question before an action calls the VM. */
  name?: string;
  /** Called with the message when an action fails, and with undefined when the next action begins. */
  onError: (message: string | undefined) => void;
}

export function PowerButtons({ vm, name = vm.name, onError }: Props): ReactNode {
  const { t } = useTranslation('vm');
  const me = useUserName();
  const [confirming, setConfirming] = useState<Exclude<PowerAction, 'start'>>();
  const { mutate, isPending, variables } = useMutation({
    mutationFn: (action: PowerAction) => power(vm.name, action),
    onMutate: () => onError(undefined),
    onError: (error, action) => onError(explainError(error, { vm, action })),
  });
  const user = vm.consoleConnected && vm.consoleUser !== me ? vm.consoleUser : null;
  const warning = user ? `${t('confirm.usedBy', { user })} ` : '';
  // Start and Suspend share a place, and so the focus, as Play and Pause do.
  const hidden = vm.suspendable && vm.state === 'running' ? 'start' : 'suspend';
  const offered = buttons.filter(({ action }) => action !== hidden);
  const question = confirming === 'reset' && vm.suspended ? 'discard' : confirming;
  // Suspending loses nothing, so it needs a question only if it interrupts someone else.
  const choose = (action: PowerAction): void =>
    action === 'start' || (action === 'suspend' && !user) ? mutate(action) : setConfirming(action);

  return (
    <>
      {offered.map(({ action, icon }, place) => (
        <Button
          key={place}
          label={t(`action.${action}`)}
          icon={icon}
          iconOnly
          busy={isPending && variables === action}
          disabledReason={explainVerdict(vm, action)}
          onClick={() => choose(action)}
        />
      ))}
      {confirming && question && (
        <ConfirmDialog
          title={t(`confirm.${question}.title`, { name })}
          text={warning + t(`confirm.${question}.text`)}
          confirmLabel={t(`action.${confirming}`)}
          onClose={() => setConfirming(undefined)}
          onConfirm={() => mutate(confirming)}
        />
      )}
    </>
  );
}
