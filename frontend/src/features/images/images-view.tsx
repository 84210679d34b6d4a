import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { imagesQuery } from '../../api/images.ts';
import { ErrorNote } from '../../components/ui/feedback/error-note.tsx';
import { Loading } from '../../components/ui/feedback/loading.tsx';
import '../../components/ui/rows.css';
import { explainError } from '../../i18n/explain.ts';
import { ImageCard } from './image-card.tsx';
import './images.css';

export function ImagesView(): ReactNode {
  const { t } = useTranslation('images');
  const { data: images, error } = useQuery(imagesQuery);
  return (
    <div className="images">
      <div>
        <h1>{t('title')}</h1>
        <p className="muted">{t('about')}</p>
      </div>
      {error && <ErrorNote text={explainError(error)} />}
      {!images && !error && <Loading />}
      {images?.length === 0 && <p className="muted">{t('none')}</p>}
      {images?.map((image) => (
        <ImageCard key={image.name} image={image} />
      ))}
    </div>
  );
}
