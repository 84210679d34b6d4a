import type { VmView } from '@hotdesk/bff/contract';
import { Info } from 'lucide-react';
import type { ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { explainFailure, explainNotice } from '../../i18n/explain.ts';
import { ErrorNote } from '../ui/feedback/error-note.tsx';
import { Note } from '../ui/feedback/note.tsx';
import { MaintenanceNote } from './maintenance-note.tsx';

export function VmNotices({ vm }: { vm: VmView }): ReactNode {
  const { t } = useTranslation('vm');
  return (
    <>
      {vm.problem && <ErrorNote text={explainFailure(vm)} detail={vm.problem} />}
      {vm.suspendProblem && (
        <Note
          icon={Info}
          tone="notice"
          text={t(vm.suspendProblem.isLost ? 'suspendProblem.lost' : 'suspendProblem.runsOn')}
          detail={vm.suspendProblem.message}
        />
      )}
      {vm.leftBy && <Note icon={Info} text={t(`left.${vm.leftBy}`)} />}
      {vm.maintenanceAt && <MaintenanceNote at={vm.maintenanceAt} />}
      {vm.notices.map(({ type, message }) => (
        <Note key={type} icon={Info} tone="notice" text={explainNotice(type)} detail={message} />
      ))}
    </>
  );
}
