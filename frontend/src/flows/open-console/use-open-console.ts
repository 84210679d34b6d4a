import type { ConsoleWay, Tile, VmView } from '@hotdesk/bff/contract';
import { useQuery, useQueryClient } from '@tanstack/react-query';
import { t } from 'i18next';
import { useEffect, useRef, useState } from 'react';
import { hasCode } from '../../api/request.ts';
import { recheckSession, sessionQuery } from '../../api/session.ts';
import { explainVerdict } from '../../i18n/explain.ts';
import { useShowConsole } from '../../routing/console-route.ts';
import { useObservable } from '../../state/observable.ts';
import { Preference } from '../../state/preference.ts';
import { isMobile } from '../viewer-help/platform.ts';
import { OpenConsoleDriver } from './driver.ts';
import type { State } from './machine.ts';
import { obstacleOf, vmOf } from './rules.ts';

export interface OpenConsole {
  tile: Tile;
  /** Null on a pool's tile while the person holds none of its VMs. */
  vm: VmView | null;
  state: State;
  /** Why the console cannot be opened, even by starting the VM. */
  disabledReason: string | undefined;
  way: ConsoleWay;
  /** If `way` is given, the browser remembers it as the person's choice, except on a tablet or a phone. */
  open: (way?: ConsoleWay) => void;
  /** Leaves the remembered choice as it is. */
  openInBrowser: () => void;
  takeOver: () => void;
  /** Ends the wait, declines a take-over or dismisses a message. A VM that is starting carries on. */
  cancel: () => void;
}

const chosenWay = new Preference<ConsoleWay>('hotdesk.open-in', ['browser', 'viewer']);

function explainObstacle(tile: Tile): string | undefined {
  const [vm, obstacle] = [vmOf(tile), obstacleOf(tile)];
  if (!vm || !obstacle) return undefined;
  return obstacle === 'refused' ? explainVerdict(vm, 'console') : t(`openConsole:obstacle.${obstacle}`);
}

/** Leads from one click to the browser console or a connection file. The caller must keep `tile` up to date. */
export function useOpenConsole(tile: Tile, onShow?: (name: string, take: boolean) => void): OpenConsole {
  const vm = vmOf(tile);
  const client = useQueryClient();
  const showConsole = useShowConsole();
  const [mobile] = useState(isMobile);
  const [driver] = useState(() => new OpenConsoleDriver(tile, onShow ?? showConsole, mobile));
  const state = useObservable(driver.state);
  const defaultWay = useQuery(sessionQuery).data?.openIn ?? 'viewer';
  const chosen = useObservable(chosenWay);
  const preferredWay = mobile ? 'browser' : (chosen ?? defaultWay);
  const lastWay = useRef(preferredWay);

  useEffect(() => driver.setTile(tile), [driver, tile]);
  useEffect(() => () => driver.dispatch({ type: 'cancel' }), [driver]);
  useEffect(() => {
    if (state.name === 'ended' && hasCode(state.error, 'not-signed-in')) recheckSession(client);
  }, [client, state]);

  return {
    tile,
    vm,
    state,
    disabledReason: explainObstacle(tile),
    way: vm?.viewerOnly ? 'viewer' : preferredWay,
    open(way) {
      if (way && !mobile) chosenWay.choose(way);
      lastWay.current = way ?? preferredWay;
      driver.dispatch({ type: 'open', way: lastWay.current, take: false });
    },
    openInBrowser: () => driver.dispatch({ type: 'open', way: (lastWay.current = 'browser'), take: false }),
    takeOver: () => driver.dispatch({ type: 'open', way: lastWay.current, take: true }),
    cancel: () => driver.dispatch({ type: 'cancel' }),
  };
}
