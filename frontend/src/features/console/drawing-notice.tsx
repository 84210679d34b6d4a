import type { VmView } from '@hotdesk/bff/contract';
import type RFB from '@novnc/novnc';
import { LoaderCircle } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { Button } from '../../components/ui/button.tsx';
import { Placeholder } from '../../components/ui/feedback/placeholder.tsx';
import { isBlank } from './blank-screen.ts';

interface Props {
  vm: VmView;
  rfb: RFB;
  canvas: HTMLCanvasElement;
  onDone: () => void;
}

const checkMs = 300;

function showsNothing(canvas: HTMLCanvasElement): boolean {
  const { width, height } = canvas;
  const picture = width > 0 && height > 0 && canvas.getContext('2d')?.getImageData(0, 0, width, height);
  return !picture || isBlank(picture);
}

/** After an automatic login, covers the screen until the desktop has drawn something. It then never comes back. */
export function DrawingNotice({ vm, rfb, canvas, onDone }: Props): ReactNode {
  const { t } = useTranslation(['console', 'openConsole']);
  const [phase, setPhase] = useState<'unknown' | 'waiting' | 'over'>('unknown');
  const access = vm.actions.console;
  const isLoggingIn = vm.leftBy === 'logout' || (!access.allowed && access.code === 'logging-in');
  const isWatching = phase !== 'over' && vm.automaticLogin;
  useEffect(() => {
    if (!isWatching) return;
    const timer = setInterval(
      () => setPhase(isLoggingIn || showsNothing(canvas) ? 'waiting' : 'over'),
      checkMs,
    );
    return () => clearInterval(timer);
  }, [canvas, isWatching, isLoggingIn]);
  // A desktop that has blanked its screen looks the same as one that has not drawn yet. Shift wakes it, and types nothing.
  useEffect(() => {
    if (phase === 'waiting' && !isLoggingIn) rfb.sendKey(0, 'ShiftLeft');
  }, [rfb, phase, isLoggingIn]);

  if (!isWatching || (phase === 'unknown' && !isLoggingIn)) return null;
  const title = isLoggingIn ? t('openConsole:progress.loggingIn') : t('drawing.title');
  return (
    <div className="console-notice drawing">
      <Placeholder role="alert" icon={LoaderCircle} title={title} text={t('drawing.text')}>
        <Button
          label={t('drawing.look')}
          onClick={() => {
            setPhase('over');
            onDone();
          }}
        />
      </Placeholder>
    </div>
  );
}
