import type { FleetVm } from '@hotdesk/bff/contract';
import { useMutation } from '@tanstack/react-query';
import { Disc } from 'lucide-react';
import type { ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { changeAgentCd } from '../../api/vms.ts';
import { Button } from '../../components/ui/button.tsx';
import { explainError, explainRefusal } from '../../i18n/explain.ts';

const installCommand = 'mount -r -L HOTDESK /mnt && sh /mnt/install; umount /mnt';

export function AgentCd({ vm, onError }: { vm: FleetVm; onError: (message?: string) => void }): ReactNode {
  const { t } = useTranslation('fleet');
  const { mutate, isPending } = useMutation({
    mutationFn: () => changeAgentCd(vm.name, !vm.hasAgentCd),
    onMutate: () => onError(),
    onError: (error) => onError(explainError(error)),
  });
  return (
    <div className="agent-cd">
      <Button
        label={t(vm.hasAgentCd ? 'agentCd.remove' : 'agentCd.insert')}
        icon={Disc}
        busy={isPending}
        disabledReason={explainRefusal(vm.changeAgentCd)}
        onClick={() => mutate()}
      />
      <p role="status">
        {vm.hasAgentCd && (
          <>
            {t('agentCd.run')} <code>{installCommand}</code>
          </>
        )}
      </p>
    </div>
  );
}
