import { once } from 'node:events';
import { createServer, type ListenOptions, type Server } from 'node:net';
import { hasCode } from '../../file-system.ts';
import { startListening } from '../../listen.ts';
import { messageOf } from '../../log.ts';
import { autoPort, autoPorts } from '../../model/vm/spice-port.ts';
import type { Vm } from '../../model/vm/vm.ts';
import type { RunnerEnvironment } from '../context/environment.ts';

export interface SpicePort {
  number: number;
  /** Where QEMU listens on loopback, if viewers are to reach it through the runner. */
  inner?: number;
  release: () => void;
}

const field = 'spec.vm.display.spice.port';

/** Resolves with undefined if the address is in use. */
async function listen(address: ListenOptions): Promise<Server | undefined> {
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await startListening(server, address);
    return server;
  } catch (error) {
    if (hasCode(error, 'EADDRINUSE')) return undefined;
    throw error;
  }
}

export async function isPortFree(port: number, host: string | undefined): Promise<boolean> {
  const server = await listen({ port, host });
  if (server) await once(server.close(), 'close');
  return !!server;
}

/**
 * Finds the port for a QEMU that is about to start. QEMU takes a moment to bind it, so an abstract socket named after
 * an automatic port keeps other runners from choosing it meanwhile, in whichever process or pod they are.
 */
async function claimPort(
  vm: Vm,
  port: number | 'auto',
  { listenAddress, fixedPorts }: RunnerEnvironment,
): Promise<SpicePort> {
  const isFree = (port: number): Promise<boolean> =>
    isPortFree(port, listenAddress).catch((cause: unknown) => {
      const advice = hasCode(cause, 'EACCES')
        ? 'Give one above 1023, or auto'
        : 'Check console.listenAddress';
      throw new Error(`${field}: port ${port} cannot be used (${messageOf(cause)}). ${advice}.`, { cause });
    });
  if (port !== 'auto') {
    if (await isFree(port)) return { number: port, release: () => undefined };
    throw new Error(`${field}: port ${port} is in use on this host. Give the VM a port of its own, or auto.`);
  }
  const taken = fixedPorts?.();
  for (let attempt = 0; attempt < autoPorts.count; attempt++) {
    const number = autoPort(vm, attempt);
    const claim = !taken?.has(number) && (await listen({ path: `\0hotdesk-spice-port-${number}` }));
    if (!claim) continue;
    let isClaimed = false;
    try {
      isClaimed = await isFree(number);
    } finally {
      if (!isClaimed) claim.close();
    }
    if (isClaimed) return { number, release: () => void claim.close() };
  }
  const { first, count } = autoPorts;
  throw new Error(
    `${field}: every port from ${first} to ${first + count - 1} is in use. Give the VM a number.`,
  );
}

export async function claimSpicePort(vm: Vm, environment: RunnerEnvironment): Promise<SpicePort> {
  const { spice, clipboard } = vm.spec.vm.display;
  const outer = await claimPort(vm, spice.port, environment);
  if (clipboard !== 'toGuest') return outer;
  const fixedPorts = (): Set<number | 'auto'> =>
    new Set([outer.number, ...(environment.fixedPorts?.() ?? [])]);
  try {
    const inner = await claimPort(vm, 'auto', { ...environment, listenAddress: '127.0.0.1', fixedPorts });
    return {
      ...outer,
      inner: inner.number,
      release: () => [outer, inner].forEach(({ release }) => release()),
    };
  } catch (error) {
    outer.release();
    throw error;
  }
}
