import type { Tile } from '@hotdesk/bff/contract';
import { useQueryClient } from '@tanstack/react-query';
import { RefreshCw, Unplug, Users } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { recheckSession } from '../../api/session.ts';
import { Button } from '../../components/ui/button.tsx';
import { Loading } from '../../components/ui/feedback/loading.tsx';
import { Placeholder } from '../../components/ui/feedback/placeholder.tsx';
import { ServerText } from '../../components/ui/feedback/server-text.tsx';
import { TakeDialog } from '../../flows/open-console/take-dialog.tsx';
import { useShowConsole } from '../../routing/console-route.ts';
import { DepartureNotice } from './departure-notice.tsx';
import type { ConnectionState, ScreenConnection } from './screen-connection.ts';

interface Props {
  name: string;
  connection: ScreenConnection;
  tile: Tile | undefined;
  state: Exclude<ConnectionState, { name: 'connected' }>;
}

function InUse({ name, connection, state }: Omit<Props, 'tile'> & { state: { name: 'in-use' } }): ReactNode {
  const { t } = useTranslation(['console', 'problems']);
  const { user, userInitiated } = state;
  const [confirming, setConfirming] = useState(userInitiated);
  const text = user ? t('problems:inUseBy', { user }) : t('problems:codes.in-use');
  return (
    <Placeholder role="alert" icon={Users} title={t('disconnected', { name })} text={text}>
      <Button label={t('reconnect')} variant="primary" onClick={() => connection.connect(false)} />
      {confirming && (
        <TakeDialog
          name={name}
          user={user}
          onConfirm={() => connection.connect(true)}
          onClose={() => setConfirming(false)}
        />
      )}
    </Placeholder>
  );
}

export function ConnectionNotice({ name, connection, tile, state }: Props): ReactNode {
  const showConsole = useShowConsole();
  const { t } = useTranslation('console');
  const client = useQueryClient();
  const signedOut = state.name === 'ended' && state.signedOut;
  useEffect(() => {
    if (signedOut) recheckSession(client);
  }, [client, signedOut]);

  if (state.name === 'connecting') return <Loading />;
  if (state.name === 'in-use') return <InUse name={name} connection={connection} state={state} />;
  const ended = state.name === 'ended';
  if (ended && state.leftBy && tile) {
    const show = (vm: string, take: boolean): void =>
      vm === connection.name ? connection.connect(take) : showConsole(vm, take);
    return <DepartureNotice by={state.leftBy} tile={tile} onShow={show} />;
  }
  return (
    <Placeholder
      role="alert"
      icon={ended ? Unplug : RefreshCw}
      title={ended ? t('disconnected', { name }) : t('status.reconnecting')}
      text={ended ? state.message : t('lost')}
    >
      {ended && state.detail && (
        <p>
          <ServerText text={state.detail} />
        </p>
      )}
      <Button
        label={t(ended ? 'reconnect' : 'tryNow')}
        variant="primary"
        onClick={() => connection.connect(false)}
      />
    </Placeholder>
  );
}
