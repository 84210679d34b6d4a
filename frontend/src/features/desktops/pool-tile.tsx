import type { PoolTile as PoolTileData } from '@hotdesk/bff/contract';
import { useMutation } from '@tanstack/react-query';
import { Eraser, Hammer, Hourglass, Layers, LogOut } from 'lucide-react';
import type { ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { releaseAssignment } from '../../api/pools.ts';
import { Note } from '../../components/ui/feedback/note.tsx';
import { StateBadge } from '../../components/vm/state-badge.tsx';
import { Fact, VmFacts } from '../../components/vm/vm-facts.tsx';
import { VmScreen } from '../../components/vm/vm-screen.tsx';
import { isInProgress } from '../../flows/open-console/machine.ts';
import { explainError } from '../../i18n/explain.ts';
import { titleOf } from '../../i18n/by-name.ts';
import { AssignmentNote } from './assignment-note.tsx';
import { HeldVm } from './held-vm.tsx';
import { PoolBadge, PoolSummary } from './pool-summary.tsx';
import { TileFrame, type TileProps } from './tile-frame.tsx';
import { useTile } from './use-tile.ts';
import { WaitingLineNote, useSettledPosition } from './waiting-line-note.tsx';

export function PoolTile(props: TileProps<PoolTileData>): ReactNode {
  const { t } = useTranslation(['pool', 'vm']);
  const { tile } = props;
  const { name, vm } = tile;
  const state = useTile(tile);
  const { flow, focusMain, setError } = state;
  const opening = isInProgress(flow.state);
  const place = useSettledPosition(tile.position);
  const release = useMutation({
    mutationFn: () => releaseAssignment(name),
    onMutate() {
      setError(undefined);
      flow.cancel();
    },
    onSuccess: focusMain,
    onError: (cause) => setError(explainError(cause)),
  });
  const releaseProps = { busy: release.isPending, onLeave: () => release.mutate() };

  const symbol = vm ? undefined : place && !tile.problem ? Hourglass : Layers;
  return (
    <TileFrame
      {...props}
      screen={<VmScreen vm={{ name, state: vm?.state ?? 'stopped' }} symbol={symbol} previewOf={vm} />}
      badge={vm ? <StateBadge vm={vm} /> : <PoolBadge pool={tile} inLine={place !== null} />}
      state={state}
      waitingLineNote={
        place && <WaitingLineNote place={place} isStalled={!!tile.problem} {...releaseProps} />
      }
      assignmentNote={
        <AssignmentNote heldVm={vm ? titleOf(vm) : undefined} opening={opening} onFocusLost={focusMain} />
      }
    >
      {vm ? <VmFacts vm={vm} /> : <PoolSummary pool={tile} inLine={place !== null} />}
      {vm && <HeldVm vm={vm} pool={tile} {...releaseProps} />}
      {(tile.wipeOnRelease || tile.releaseOnLogout) && (
        <ul className="vm-facts">
          {tile.releaseOnLogout && <Fact icon={LogOut}>{t('pool:releasedAtLogout')}</Fact>}
          {tile.wipeOnRelease && <Fact icon={Eraser}>{t('pool:wiped')}</Fact>}
        </ul>
      )}
      {!vm && tile.awaitedImage && (
        <Note icon={Hammer} tone="notice" text={t('vm:notice.WaitingForImage')} detail={tile.awaitedImage} />
      )}
    </TileFrame>
  );
}
