import type { ImageView } from '@hotdesk/bff/contract';
import { useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { Button } from '../../components/ui/button.tsx';
import { ConfirmDialog } from '../../components/ui/confirm-dialog.tsx';
import { explainRefusal } from '../../i18n/explain.ts';
import { byName } from '../../i18n/by-name.ts';

const maxListed = 50;

/** The VMs whose disks are not of the current version. */
export function Behind({
  members,
  onRenew,
}: {
  members: ImageView['behind'];
  onRenew: (vms: string[]) => void;
}): ReactNode {
  const { t } = useTranslation('images');
  const [chosen, setChosen] = useState<string[]>();
  const staying = members.filter(({ followsUnasked }) => !followsUnasked);
  const listed = staying.toSorted((a, b) => byName({ name: a.vm }, { name: b.vm })).slice(0, maxListed);
  const renewable = listed.filter(({ renew }) => renew.allowed).map(({ vm }) => vm);
  if (members.length === 0) return null;
  return (
    <>
      <div className="row">
        <div>
          <h3>{t('behind.title')}</h3>
        </div>
        {renewable.length > 1 && (
          <Button
            label={t('behind.renewAll', { count: renewable.length })}
            onClick={() => setChosen(renewable)}
          />
        )}
      </div>
      {members.length > staying.length && (
        <p>{t('behind.following', { count: members.length - staying.length })}</p>
      )}
      {staying.length > 0 && (
        <>
          <p>{t('behind.staying', { count: staying.length })}</p>
          <ul className="rows" aria-label={t('behind.title')}>
            {listed.map(({ vm, version, holder, renew }) => (
              <li key={vm} className="row" aria-label={vm}>
                <div>
                  <strong>{vm}</strong>
                  <p className="muted">
                    {version === null ? t('behind.otherOrigin') : t('versions.name', { version })}
                    {holder && ` · ${t('behind.heldBy', { user: holder })}`}
                  </p>
                </div>
                <Button
                  label={t('behind.renew')}
                  disabledReason={explainRefusal(renew)}
                  onClick={() => setChosen([vm])}
                />
              </li>
            ))}
          </ul>
        </>
      )}
      {chosen && (
        <ConfirmDialog
          title={t('behind.confirm', { count: chosen.length, name: chosen.join() })}
          text={t('behind.confirmText', { names: chosen.join(', ') })}
          confirmLabel={t('behind.renew')}
          onClose={() => setChosen(undefined)}
          onConfirm={() => onRenew(chosen)}
        />
      )}
    </>
  );
}
