import { Upload, Volume2, VolumeX } from 'lucide-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { Button } from '../../../components/ui/button.tsx';
import { useObservable } from '../../../state/observable.ts';
import { Preference } from '../../../state/preference.ts';
import { obstacleToFiles } from './file-queue.ts';
import type { GuestTools } from './guest-tools.ts';
import { bestCodec, SoundPlayer } from './sound-player.ts';

type Props = { tools: GuestTools; onDone: () => void };

const sound = new Preference('hotdesk.sound', ['on', 'off']);

export function SendFilesButton({ tools: { channel, files }, onDone }: Props): ReactNode {
  const { t } = useTranslation('console');
  const picker = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button
        label={t('tools.files')}
        icon={Upload}
        iconOnly
        variant="quiet"
        disabledReason={obstacleToFiles(useObservable(channel.status))}
        onClick={() => picker.current?.click()}
      />
      <input
        ref={picker}
        type="file"
        multiple
        hidden
        onChange={({ target }) => {
          files.add([...(target.files ?? [])]);
          target.value = '';
          onDone();
        }}
      />
    </>
  );
}

/** Plays the guest's sound. While it is muted, none is sent. */
export function SoundButton({ tools: { channel }, onDone }: Props): ReactNode {
  const { t } = useTranslation('console');
  const isMuted = useObservable(sound) === 'off';
  const isConnected = !!useObservable(channel.status);
  useEffect(() => {
    if (isMuted || !isConnected) return;
    const playing = new AbortController();
    const player = new SoundPlayer(playing.signal);
    channel.listen((message) => message.type === 'sound' && player.play(message), playing.signal);
    void bestCodec().then((codec) => playing.signal.aborted || channel.send({ type: 'sound', codec }));
    return () => {
      playing.abort();
      channel.send({ type: 'sound', codec: null });
    };
  }, [channel, isMuted, isConnected]);
  return (
    <Button
      label={t(isMuted ? 'tools.unmute' : 'tools.mute')}
      icon={isMuted ? VolumeX : Volume2}
      iconOnly
      variant="quiet"
      onClick={() => {
        sound.choose(isMuted ? 'on' : 'off');
        onDone();
      }}
    />
  );
}
