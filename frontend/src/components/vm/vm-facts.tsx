import type { VmView } from '@hotdesk/bff/contract';
import type { TFunction } from 'i18next';
import { Cpu, Monitor, Moon, UserRound, type LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { useUserName } from '../../api/session.ts';
import { formatRam, formatTime } from '../../i18n/format.ts';
import './vm-facts.css';

function describeUse(t: TFunction<'vm'>, vm: VmView, me: string | undefined): string {
  if (!vm.consoleConnected)
    return vm.loggedInUser ? t('use.loggedIn', { user: vm.loggedInUser }) : t('use.nobody');
  if (!vm.consoleUser) return t('use.unknown');
  return vm.consoleUser === me ? t('use.you') : t('use.other', { user: vm.consoleUser });
}

export function Fact({
  icon: Icon,
  children,
  ...rest
}: ComponentProps<'li'> & { icon: LucideIcon }): ReactNode {
  return (
    <li {...rest}>
      <Icon aria-hidden />
      {children}
    </li>
  );
}

export function VmFacts({ vm }: { vm: VmView }): ReactNode {
  const { t } = useTranslation('vm');
  const me = useUserName();
  return (
    <ul className="vm-facts">
      <Fact icon={Monitor}>{vm.os ?? t('unknownOs')}</Fact>
      <Fact icon={Cpu}>
        {t('cpus', { count: vm.cpus })} · {formatRam(vm.ram)}
      </Fact>
      <Fact icon={UserRound} className={vm.consoleConnected ? 'in-use' : undefined} aria-live="polite">
        {describeUse(t, vm, me)}
      </Fact>
      {vm.stopsAt && (
        <Fact icon={Moon}>
          {t(vm.suspendsWhenIdle ? 'suspendsAt' : 'stopsAt', { time: formatTime(vm.stopsAt) })}
        </Fact>
      )}
    </ul>
  );
}
