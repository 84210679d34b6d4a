import { useEffect } from 'react';
import { useTranslation } from 'react-i18next';

let currentPage: string | undefined;

/**
 * Sets the document's title. One page replaces another without a load, which a screen reader would not notice, so if
 * the focused element vanished with the old page, the focus moves to the new page's heading.
 */
export function usePageTitle(page: string | undefined): void {
  const { t } = useTranslation();
  useEffect(() => {
    if (page === undefined) return;
    document.title = t('pageTitle', { page });
    const isNavigation = currentPage !== undefined && currentPage !== page;
    currentPage = page;
    if (!isNavigation || document.activeElement !== document.body) return;
    const focusTarget = document.querySelector('h1') ?? document.querySelector('main');
    focusTarget?.setAttribute('tabindex', '-1');
    focusTarget?.focus({ preventScroll: true });
  }, [t, page]);
}
