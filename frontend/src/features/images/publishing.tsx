import type { ImageView } from '@hotdesk/bff/contract';
import { useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { Button } from '../../components/ui/button.tsx';
import { Dialog } from '../../components/ui/dialog.tsx';
import { ServerText } from '../../components/ui/feedback/server-text.tsx';

const maxNoteLength = 500;

interface DialogProps {
  image: ImageView;
  onPublish: (note: string) => void;
  onClose: () => void;
}

export function PublishDialog({ image: { name, masterVm }, onPublish, onClose }: DialogProps): ReactNode {
  const { t } = useTranslation(['images', 'shell']);
  const [note, setNote] = useState('');
  return (
    <Dialog
      title={t('publish.title', { name })}
      description={t('publish.text', { master: masterVm })}
      onClose={onClose}
    >
      <form
        className="publish-form"
        onSubmit={(event) => {
          event.preventDefault();
          onClose();
          onPublish(note);
        }}
      >
        <label className="field">
          {t('publish.note')}
          <input maxLength={maxNoteLength} value={note} onChange={({ target }) => setNote(target.value)} />
        </label>
        <div className="dialog-buttons">
          <Button label={t('shell:cancel')} onClick={onClose} />
          <Button label={t('publish.label')} variant="primary" type="submit" />
        </div>
      </form>
    </Dialog>
  );
}

interface ProgressProps {
  publishing: NonNullable<ImageView['publishing']>;
  disabledReason: string | undefined;
  onCancel: () => void;
}

export function PublishingProgress({ publishing, disabledReason, onCancel }: ProgressProps): ReactNode {
  const { t } = useTranslation(['images', 'shell']);
  const { step, percent, obstacle, by, note } = publishing;
  return (
    <div className="row publishing">
      <div>
        <p role="status">
          <strong>{t(`step.${step}`)}</strong> {obstacle && <ServerText text={obstacle} />}
        </p>
        <progress aria-label={t(`step.${step}`)} max={100} value={percent ?? undefined} />
        <p className="muted">
          {by} {note && '·'} <bdi>{note}</bdi>
        </p>
      </div>
      <Button label={t('shell:cancel')} disabledReason={disabledReason} onClick={onCancel} />
    </div>
  );
}
