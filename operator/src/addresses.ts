import { isIPv6 } from 'node:net';

/** Takes off the prefix with which a socket that listens on `::` writes an IPv4 address as IPv6. */
export const plainAddress = (host: string): string => host.replace(/^::ffff:(?=\d+\.)/i, '');

/** The address at which a server that listens on `listenAddress` is reached from its own host. */
export function localAddressOf(listenAddress = '0.0.0.0'): string {
  if (!['0.0.0.0', '::'].includes(listenAddress)) return listenAddress;
  return isIPv6(listenAddress) ? '::1' : '127.0.0.1';
}
