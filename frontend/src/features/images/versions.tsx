import type { ImageView } from '@hotdesk/bff/contract';
import { TriangleAlert, Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { Button } from '../../components/ui/button.tsx';
import { Note } from '../../components/ui/feedback/note.tsx';
import { explainRefusal } from '../../i18n/explain.ts';
import { formatRam, formatTime } from '../../i18n/format.ts';

export function Versions({
  image,
  onChoose,
}: {
  image: ImageView;
  onChoose: (version: number) => void;
}): ReactNode {
  const { t } = useTranslation('images');
  const { versions, current, keep, actions } = image;
  if (versions.length === 0) return null;
  return (
    <>
      <h3>{t('versions.title')}</h3>
      {versions.find(({ version }) => version === current)?.sharesIdentity && (
        <Note icon={TriangleAlert} tone="notice" text={t('versions.sharesIdentity')} />
      )}
      <ul className="rows" aria-label={t('versions.title')}>
        {versions.toReversed().map(({ version, note, by, createdAt, size, members, running }) => (
          <li key={version} className="row" aria-label={t('versions.name', { version })}>
            <div>
              <strong>{t('versions.name', { version })}</strong> {note && '·'} <bdi>{note}</bdi>
              <p className="muted">
                {[
                  by,
                  formatTime(createdAt),
                  formatRam(size),
                  t('versions.use', { count: members, running }),
                ].join(' · ')}
              </p>
            </div>
            {version === current ? (
              <span className="chip">{t('versions.current')}</span>
            ) : (
              <Button
                label={t(version < (current ?? 0) ? 'versions.rollBack' : 'versions.choose')}
                icon={version < (current ?? 0) ? Undo2 : undefined}
                disabledReason={explainRefusal(actions.manage)}
                onClick={() => onChoose(version)}
              />
            )}
          </li>
        ))}
      </ul>
      <p className="muted">{t('versions.keep', { count: keep })}</p>
    </>
  );
}
