/** A PulseAudio server whose only output is a loudspeaker that the test can listen to. */
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { launch, stopProcess, until } from './processes.ts';

const rate = 8000;

/** `folder` takes the server's files. A program plays here if it is given `env`. */
export async function startLoudspeaker(folder: string) {
  const socket = join(folder, 'pulse.sock');
  const env = { PULSE_SERVER: `unix:${socket}` };
  const modules = [
    `module-native-protocol-unix auth-anonymous=1 socket=${socket}`,
    'module-null-sink norewinds=1',
  ];
  const server = launch(
    'pulseaudio',
    ['-n', '--exit-idle-time=-1', '--disable-shm', ...modules.flatMap((module) => ['-L', module])],
    { HOME: folder, XDG_RUNTIME_DIR: folder, DBUS_SESSION_BUS_ADDRESS: 'disabled:' },
  );
  await until('PulseAudio listens', () => existsSync(socket));
  const format = ['--format=u8', '--channels=1', `--rate=${rate}`, '--latency-msec=20'];
  const recorder = spawn('parec', ['-d', 'null.monitor', ...format], {
    env: { ...process.env, ...env, HOME: folder },
  });
  let heard = Buffer.alloc(0);
  recorder.stdout.on('data', (samples) => (heard = Buffer.concat([heard, samples]).subarray(-rate / 10)));
  return {
    env,
    /** The pitch of the last tenth of a second, to the nearest 20 Hz. Silence gives 0. */
    pitch() {
      const rises = heard.filter((sample, at) => sample > 140 && heard[at - 1] <= 140).length;
      return Math.round(rises / 2) * 20;
    },
    async close() {
      await stopProcess(recorder);
      await stopProcess(server.child);
    },
  };
}
