import { useState, type ReactNode } from 'react';
import { MaintenanceNote } from '../../components/vm/maintenance-note.tsx';

type Props = { at: string | null | undefined; onDismiss: () => void };

/** Shows the tile's maintenance note over the screen, until the person dismisses it. */
export function ConsoleMaintenanceNote({ at, onDismiss }: Props): ReactNode {
  const [dismissed, setDismissed] = useState<string>();
  if (!at || at === dismissed) return null;

  const dismiss = (): void => {
    setDismissed(at);
    onDismiss();
  };
  return <MaintenanceNote at={at} onDismiss={dismiss} />;
}
