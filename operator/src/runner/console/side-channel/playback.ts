import type { Codec, RunnerMessage } from '../../../model/console/side-channel.ts';
import type { SpiceChannel } from '../spice/channel.ts';

const [data, mode, start, volume, mute] = [101, 102, 103, 105, 106];
const opusMode = 3;

const [takesVolume, takesOpus] = [1 << 1, 1 << 3];

/** Without Opus, SPICE sends plain samples. It leaves the guest's volume control to the client. */
export const playbackCapabilities = (codec: Codec): number =>
  takesVolume | (codec === 'opus' ? takesOpus : 0);

/** Passes the guest's sound on until the channel closes. */
export function relaySound(channel: SpiceChannel, tell: (message: RunnerMessage) => void): Promise<never> {
  const format: { codec: Codec; rate: number; channels: number } = {
    codec: 'pcm',
    rate: 48_000,
    channels: 2,
  };
  let [level, isMuted] = [1, false];
  return channel.listen((type, body) => {
    // `data` and `mode` begin with a time, which the page does not need.
    if (type === data && !isMuted)
      tell({ type: 'sound', ...format, gain: level ** 3, data: body.toString('base64', 4) });
    else if (type === volume && body.length >= 3) level = body.readUInt16LE(1) / 0xffff;
    else if (type === mute) isMuted = body[0] !== 0;
    else if (type === mode) format.codec = body.readUInt16LE(4) === opusMode ? 'opus' : 'pcm';
    else if (type === start) [format.channels, format.rate] = [body.readUInt32LE(), body.readUInt32LE(6)];
  });
}
