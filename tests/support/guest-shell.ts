import { randomUUID } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { until } from './processes.ts';

/** Runs a command as root in the demo guest or the tests' desktop, through a connection to its serial port, which it closes. */
export async function runInGuest(socket: Duplex, command: string) {
  let output = '';
  socket.setEncoding('utf8').on('data', (data) => (output += data));
  const marker = randomUUID().slice(0, 8);
  try {
    // Input that is sent before the shell has started is lost, so repeat a probe until the shell answers.
    let polls = 0;
    await until("the guest's shell answers", () => {
      if (polls++ % 20 === 0) socket.write(`\ntest -e /run/booted && echo up-"${marker}"\n`);
      return output.includes(`up-${marker}`);
    });
    socket.write(`echo begin-"${marker}"; ${command}\necho; echo end-"${marker}"\n`);
    const pattern = new RegExp(`begin-${marker}(.*)end-${marker}`, 's');
    return (await until(`${command} ends`, () => pattern.exec(output)))[1].replaceAll('\r', '').trim();
  } finally {
    socket.destroy();
  }
}
