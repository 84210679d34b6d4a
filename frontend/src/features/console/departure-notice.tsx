import type { Tile, VmView } from '@hotdesk/bff/contract';
import { LogOut, Power } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { Button } from '../../components/ui/button.tsx';
import { Placeholder } from '../../components/ui/feedback/placeholder.tsx';
import { isInProgress } from '../../flows/open-console/machine.ts';
import { OpenConsoleStatus } from '../../flows/open-console/open-console-status.tsx';
import { useOpenConsole } from '../../flows/open-console/use-open-console.ts';
import { useLeaveConsole } from '../../routing/console-route.ts';

interface Props {
  by: NonNullable<VmView['leftBy']>;
  tile: Tile;
  /** Called when the way back has led to a console, which may be another VM's. */
  onShow: (name: string, take: boolean) => void;
}

/** Says that the person has logged out or shut down in the guest, and offers the way back. */
export function DepartureNotice({ by, tile, onShow }: Props): ReactNode {
  const { t } = useTranslation(['console', 'pool']);
  const flow = useOpenConsole(tile, onShow);
  const leaveConsole = useLeaveConsole();
  const main = useRef<HTMLButtonElement>(null);
  // A pool does not take the VM back on every logout, so the tile has the last word. Asking for a new VM changes it again.
  const [isReleased, setReleased] = useState(false);
  if (tile.kind === 'pool' && !tile.vm && !isReleased) setReleased(true);
  const isWiped = tile.kind === 'pool' && tile.wipeOnRelease;
  const outcome = isReleased ? (isWiped ? 'wiped' : 'released') : by;
  const place = tile.kind === 'pool' && tile.position;
  return (
    <Placeholder
      role="alert"
      icon={by === 'logout' ? LogOut : Power}
      title={t(`left.title.${by}`)}
      text={t(`left.text.${outcome}`)}
    >
      <div className="dialog-buttons">
        <Button
          ref={main}
          label={t(`left.again.${isReleased ? 'released' : by}`)}
          variant="primary"
          busy={isInProgress(flow.state)}
          disabledReason={flow.disabledReason}
          onClick={flow.openInBrowser}
        />
        <Button label={t('left.leave')} onClick={leaveConsole} />
      </div>
      <OpenConsoleStatus
        flow={flow}
        onFocusLost={() => main.current?.focus()}
        waitingLineNote={place && <p>{t('pool:line.place', { place })}</p>}
      />
    </Placeholder>
  );
}
