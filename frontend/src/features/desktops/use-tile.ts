import type { Tile } from '@hotdesk/bff/contract';
import { useEffect, useRef, useState, type RefObject } from 'react';
import { useOpenConsole, type OpenConsole } from '../../flows/open-console/use-open-console.ts';
import { consumeReturnFrom } from '../../routing/console-route.ts';

export interface TileState {
  flow: OpenConsole;
  mainButton: RefObject<HTMLButtonElement | null>;
  focusMain: () => void;
  error: string | undefined;
  setError: (message: string | undefined) => void;
}

/** A tile's state. Its main button gets the focus back when the person leaves the VM's console. */
export function useTile(tile: Tile): TileState {
  const flow = useOpenConsole(tile);
  const mainButton = useRef<HTMLButtonElement>(null);
  const [error, setError] = useState<string>();
  const vmName = flow.vm?.name;
  // Why a power button was refused no longer holds once the VM is in another state.
  const [errorState, setErrorState] = useState(flow.vm?.state);
  if (flow.vm?.state !== errorState) {
    setErrorState(flow.vm?.state);
    setError(undefined);
  }
  useEffect(() => {
    if (vmName && consumeReturnFrom(vmName)) mainButton.current?.focus();
  }, [vmName]);
  return { flow, mainButton, focusMain: () => mainButton.current?.focus(), error, setError };
}
