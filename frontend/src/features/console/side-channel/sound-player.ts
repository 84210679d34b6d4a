import type { MessageOf } from './side-channel.ts';

/** Sound starts this late, to bridge an uneven network. What would play later than the maximum is dropped. */
const [leadSeconds, maxLeadSeconds] = [0.08, 0.25];
const sampleRate = 48_000;

/** Opus takes a tenth of the traffic, but browsers decode it only over HTTPS and on localhost. */
export async function bestCodec(): Promise<'opus' | 'pcm'> {
  if (!('AudioDecoder' in globalThis)) return 'pcm';
  const { supported } = await AudioDecoder.isConfigSupported({
    codec: 'opus',
    sampleRate,
    numberOfChannels: 2,
  });
  return supported ? 'opus' : 'pcm';
}

/** When a piece of sound is to start, if the last one ends at `next`. Undefined if it is to be dropped. */
export function startTime(next: number, now: number): number | undefined {
  if (next <= now) return now + leadSeconds;
  return next > now + maxLeadSeconds ? undefined : next;
}

export class SoundPlayer {
  #context: AudioContext | undefined;
  #output: GainNode | undefined;
  #decoder: AudioDecoder | undefined;
  #next = 0;

  constructor(signal: AbortSignal) {
    // After a reload, the browser stays silent until the person has done something on the page.
    for (const type of ['pointerdown', 'keydown'])
      addEventListener(type, () => void this.#context?.resume(), { capture: true, signal });
    signal.addEventListener('abort', () => {
      if (this.#decoder?.state === 'configured') this.#decoder.close();
      void this.#context?.close();
    });
  }

  play({ codec, rate, channels, gain, data }: MessageOf<'sound'>): void {
    const context = (this.#context ??= new AudioContext({ sampleRate }));
    if (!this.#output) (this.#output = context.createGain()).connect(context.destination);
    if (context.state !== 'running') return;
    this.#output.gain.value = gain;
    const bytes = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
    if (codec === 'opus')
      return this.#opus(rate, channels).decode(
        new EncodedAudioChunk({ type: 'key', timestamp: 0, data: bytes }),
      );
    const samples = new Int16Array(bytes.buffer);
    const length = samples.length / channels;
    this.#schedule({ length, numberOfChannels: channels, sampleRate: rate }, (plane, channel) => {
      for (let i = 0; i < length; i++) plane[i] = (samples[i * channels + channel] ?? 0) / 32768;
    });
  }

  #opus(rate: number, numberOfChannels: number): AudioDecoder {
    if (this.#decoder?.state === 'configured') return this.#decoder;
    const output = (audio: AudioData): void => {
      const format = { length: audio.numberOfFrames, numberOfChannels, sampleRate: audio.sampleRate };
      this.#schedule(format, (plane, planeIndex) =>
        audio.copyTo(plane, { planeIndex, format: 'f32-planar' }),
      );
      audio.close();
    };
    this.#decoder = new AudioDecoder({ output, error: console.warn });
    this.#decoder.configure({ codec: 'opus', sampleRate: rate, numberOfChannels });
    return this.#decoder;
  }

  #schedule(format: AudioBufferOptions, fill: (plane: Float32Array, channel: number) => void): void {
    const [context, output] = [this.#context, this.#output];
    const at = context && startTime(this.#next, context.currentTime);
    if (!context || !output || at === undefined) return;
    const buffer = new AudioBuffer(format);
    for (let channel = 0; channel < buffer.numberOfChannels; channel++)
      fill(buffer.getChannelData(channel), channel);
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(output);
    source.start(at);
    this.#next = at + buffer.duration;
  }
}
