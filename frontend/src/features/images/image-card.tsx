import type { ImageView } from '@hotdesk/bff/contract';
import { Upload } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { failurePictureUrl, useImageChange } from '../../api/images.ts';
import { Button } from '../../components/ui/button.tsx';
import { ErrorNote } from '../../components/ui/feedback/error-note.tsx';
import { explainError, explainRefusal } from '../../i18n/explain.ts';
import { formatTime } from '../../i18n/format.ts';
import { Behind } from './behind.tsx';
import { Master } from './master.tsx';
import { PublishDialog, PublishingProgress } from './publishing.tsx';
import { Versions } from './versions.tsx';

function Failure({ image: { name, current, failure } }: { image: ImageView }): ReactNode {
  const { t } = useTranslation('images');
  if (!failure) return null;
  const { by: user, at, message, hasPicture } = failure;
  const unchanged = current === null ? '' : t('failure.stays', { version: current });
  const text =
    user === null
      ? t('failure.tidy')
      : `${t('failure.publish', { user, time: formatTime(at) })} ${unchanged}`;
  return (
    <>
      <ErrorNote text={text} detail={message} />
      {hasPicture && (
        <img className="trial-screen" src={failurePictureUrl(name, at)} alt={t('failure.picture')} />
      )}
    </>
  );
}

export function ImageCard({ image }: { image: ImageView }): ReactNode {
  const { t } = useTranslation('images');
  const { name, master, masterVm, current, publishing, problem, actions } = image;
  const heading = useRef<HTMLHeadingElement>(null);
  const [isAsking, setAsking] = useState(false);
  const change = useImageChange(name);
  // The buttons here go or turn grey once they have done their work.
  const keepFocus = { onSuccess: () => heading.current?.focus() };
  return (
    <article className="card image" aria-label={name}>
      <div className="row">
        <div>
          <h2 ref={heading} tabIndex={-1}>
            {name}
          </h2>
          <p className="muted" role="status">
            {current === null ? t('noVersion') : t('currentVersion', { version: current })}
          </p>
        </div>
        <Button
          label={t('publish.label')}
          icon={Upload}
          variant="primary"
          busy={change.isPending && change.variables.action === 'publish'}
          disabledReason={explainRefusal(actions.publish)}
          onClick={() => setAsking(true)}
        />
      </div>
      {problem && <ErrorNote text={t('problem')} detail={problem} />}
      {change.error && <ErrorNote text={explainError(change.error)} />}
      {publishing && (
        <PublishingProgress
          publishing={publishing}
          disabledReason={explainRefusal(actions.manage)}
          onCancel={() => change.mutate({ action: 'cancel' }, keepFocus)}
        />
      )}
      <Failure image={image} />
      <h3>{t('master')}</h3>
      {master ? <Master vm={master} /> : <p>{masterVm}</p>}
      <Versions
        image={image}
        onChoose={(version) => change.mutate({ action: 'choose', version }, keepFocus)}
      />
      <Behind members={image.behind} onRenew={(vms) => change.mutate({ action: 'renew', vms }, keepFocus)} />
      {isAsking && (
        <PublishDialog
          image={image}
          onClose={() => setAsking(false)}
          onPublish={(note) => change.mutate({ action: 'publish', note }, keepFocus)}
        />
      )}
    </article>
  );
}
