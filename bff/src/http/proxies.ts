/** Decides whose `X-Forwarded-For`, `-Proto` and `-Host` headers are trusted, and finds the client address. */
import { plainAddress, type Config } from '@hotdesk/operator';
import type { Request } from 'express';
import ipaddr from 'ipaddr.js';
import { isIP, isIPv6 } from 'node:net';

/** Strips the port that some proxies add, and the prefix with which a dual-stack socket writes IPv4 as IPv6. */
function normalizeAddress(text: string): string {
  return plainAddress(text.replace(/^\[(.*)](?::\d+)?$|^([\d.]+):\d+$/, '$1$2'));
}

/** IPv4 addresses are mapped into IPv6, so that either notation matches a range in the other. A zone is dropped. */
function toIPv6(address: string): ipaddr.IPv6 {
  return ipaddr.IPv6.parse(isIPv6(address) ? address.replace(/%.*/, '') : `::ffff:${address}`);
}

function isInRange(address: string, range: string): boolean {
  const [base = '', bits] = range.split('/');
  const prefixLength = bits === undefined ? 128 : Number(bits) + (isIPv6(base) ? 0 : 96);
  return toIPv6(address).match(toIPv6(base), prefixLength);
}

/** Returns the function for Express's `trust proxy` setting. It follows changes of the configuration. */
export function isTrustedProxy(config: () => Config): (hop: string | undefined) => boolean {
  return (hop = '') => {
    const address = normalizeAddress(hop);
    return isIP(address) > 0 && config().trustedProxies.some((range) => isInRange(address, range));
  };
}

/** The address of the nearest hop that is no trusted proxy. If a proxy forwards no valid address, the socket's peer. */
export function addressOf(request: Request): string | undefined {
  return [request.ip, request.socket.remoteAddress].map((hop = '') => normalizeAddress(hop)).find(isIP);
}

/** The key for rate limits: an IPv4 address, or the /64 prefix within which an IPv6 host can pick any address. */
export function networkOf(peer: string): string {
  const address = normalizeAddress(peer);
  return isIPv6(address) ? toIPv6(address).parts.slice(0, 4).join(':') : address;
}
