import type { RestorePoints, VmView } from '@hotdesk/bff/contract';
import { useMutation, useQuery } from '@tanstack/react-query';
import { Plus, Trash2 } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { hasCode } from '../../api/request.ts';
import {
  changeRestorePoints,
  restorePointsQuery,
  type RestorePointChange,
} from '../../api/restore-points.ts';
import { useUserName } from '../../api/session.ts';
import { explainError, explainRefusal } from '../../i18n/explain.ts';
import { formatInstant, formatRam } from '../../i18n/format.ts';
import { Button } from '../ui/button.tsx';
import { ConfirmDialog } from '../ui/confirm-dialog.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { ErrorNote } from '../ui/feedback/error-note.tsx';
import { Loading } from '../ui/feedback/loading.tsx';
import '../ui/rows.css';

type Point = RestorePoints['items'][number];
type Question = { action: 'take' | 'restore' | 'delete'; point: Point };

interface Props {
  vm: VmView;
  name: string;
  onClose: () => void;
}

export function RestorePointsDialog({ vm, name, onClose }: Props): ReactNode {
  const { t } = useTranslation(['restorePoints', 'vm']);
  const takeButton = useRef<HTMLButtonElement>(null);
  const [question, setQuestion] = useState<Question>();
  const { data, error: loadError, refetch } = useQuery(restorePointsQuery(vm.name));
  const { mutate, error, isPending, isSuccess, variables } = useMutation({
    mutationFn: (change: RestorePointChange) => changeRestorePoints(vm.name, change),
    // The button that has the focus is about to go.
    onSuccess: (_, { action }) => action === 'delete' && takeButton.current?.focus(),
    onSettled: () => refetch(),
  });
  // The list has the cause of a task that has failed.
  const problem = loadError ?? (hasCode(error, 'restore-point-failed') ? null : error);
  const doing = data?.pending[0]?.action ?? (isPending ? variables.action : undefined);
  const disabledReason = data && explainRefusal(data.change);
  const oldest = data && data.items.length >= data.keep ? data.items[0] : undefined;
  const me = useUserName();
  const user = vm.consoleConnected && vm.consoleUser !== me ? vm.consoleUser : null;

  function questionText({ action, point }: Question): string {
    const text = t(`confirm.${action}.text`, { time: formatInstant(point.createdAt) });
    if (action !== 'restore' || (vm.state === 'stopped' && !vm.suspended)) return text;
    return [user && t('vm:confirm.usedBy', { user }), text, t('confirm.restarts')].filter(Boolean).join(' ');
  }

  return (
    <Dialog
      title={t('title', { name })}
      description={data && t('about', { count: data.keep })}
      onClose={onClose}
    >
      <div className="row">
        <Button
          ref={takeButton}
          label={t('take')}
          icon={Plus}
          variant="primary"
          busy={doing === 'take'}
          disabledReason={disabledReason}
          onClick={() =>
            oldest ? setQuestion({ action: 'take', point: oldest }) : mutate({ action: 'take' })
          }
        />
        <p role="status" className="muted">
          {doing ? t(`doing.${doing}`) : isSuccess && !data?.failure && t(`done.${variables.action}`)}
        </p>
      </div>
      {problem && <ErrorNote text={explainError(problem)} />}
      {data?.failure && !doing && (
        <ErrorNote text={t(`failed.${data.failure.action}`)} detail={data.failure.message} />
      )}
      {!data && !loadError && <Loading />}
      {data?.items.length === 0 && <p className="muted">{t('none')}</p>}
      {!!data?.items.length && (
        <ul className="rows" aria-label={t('label')}>
          {data.items.toReversed().map((point) => (
            <li key={point.id} className="row">
              <div>
                <strong>{formatInstant(point.createdAt)}</strong>
                <p className="muted">
                  {point.by ? t('by', { user: point.by }) : t('unasked')} · {formatRam(point.size)}
                </p>
              </div>
              <Button
                label={t('confirm.restore.label')}
                busy={data.pending.some(({ action, id }) => action === 'restore' && id === point.id)}
                disabledReason={disabledReason}
                onClick={() => setQuestion({ action: 'restore', point })}
              />
              <Button
                label={t('confirm.delete.label')}
                icon={Trash2}
                iconOnly
                disabledReason={disabledReason}
                onClick={() => setQuestion({ action: 'delete', point })}
              />
            </li>
          ))}
        </ul>
      )}
      {question && (
        <ConfirmDialog
          title={t(`confirm.${question.action}.title`, { name })}
          text={questionText(question)}
          confirmLabel={t(`confirm.${question.action}.label`)}
          onClose={() => setQuestion(undefined)}
          onConfirm={() => mutate({ action: question.action, id: question.point.id })}
        />
      )}
    </Dialog>
  );
}
