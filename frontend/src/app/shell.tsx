import { useQueryClient } from '@tanstack/react-query';
import { LockKeyhole } from 'lucide-react';
import { lazy, Suspense, useEffect, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { useSearchParams } from 'wouter';
import { clearUserQueries } from '../api/session.ts';
import { Loading } from '../components/ui/feedback/loading.tsx';
import { Placeholder } from '../components/ui/feedback/placeholder.tsx';
import { usePageTitle } from '../components/ui/use-page-title.ts';
import { Identity } from '../components/user/identity.tsx';
import { useConsoleRoute } from '../routing/console-route.ts';
import { ConnectionBanner } from './connection-banner.tsx';
import { ErrorBoundary } from './error-boundary.tsx';
import { Header } from './header.tsx';
import { viewsFor, type ViewProps } from './views.ts';

const ConsolePage = lazy(async () => ({
  default: (await import('../features/console/console-page.tsx')).ConsolePage,
}));

export function Shell({ session, user }: ViewProps): ReactNode {
  const { t } = useTranslation();
  const client = useQueryClient();
  useEffect(() => () => clearUserQueries(client), [client]);

  const consoleVm = useConsoleRoute();
  const views = viewsFor(session);
  const requestedView = useSearchParams()[0].get('view');
  const view = views.find(({ name }) => name === requestedView) ?? views[0];
  // A console sets its own title.
  usePageTitle(consoleVm ? undefined : t(view ? `views.${view.name}` : 'noViews.title'));
  return (
    <>
      {!consoleVm && <Header session={session} user={user} views={views} current={view} />}
      <ConnectionBanner withFleet={view?.name === 'fleet'} />
      <main className="view">
        <ErrorBoundary key={consoleVm}>
          <Suspense fallback={<Loading />}>
            {consoleVm ? (
              // A console belongs to the session that opened it, so a renewed session connects anew.
              <ConsolePage key={session.expiresAt} name={consoleVm} user={user} />
            ) : view ? (
              <view.Component session={session} user={user} />
            ) : (
              <>
                <h1 className="visually-hidden">{t('product')}</h1>
                <Placeholder icon={LockKeyhole} title={t('noViews.title')} text={t('noViews.text')}>
                  <Identity user={user} />
                </Placeholder>
              </>
            )}
          </Suspense>
        </ErrorBoundary>
      </main>
    </>
  );
}
