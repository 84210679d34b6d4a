/**
 * A mix-up (RFC 9700, 4.4): a dishonest provider sends the browser on to an honest one, whose code then comes back with
 * the dishonest one's state and is delivered to its token endpoint. Hotdesk must know who really gave each answer.
 */
import type { ProviderConfig } from '@hotdesk/operator';
import { SignInFailure } from '../../sign-in-failure.ts';
import { discoveryUrl, withoutSlash, type Discovery } from './discovery.ts';

/** The redirect URI, relative to the public URL. */
export function callbackPath({ name, ownCallback }: ProviderConfig): string {
  return ownCallback ? `oauth/callback/${encodeURIComponent(name)}` : 'oauth/callback';
}

/** Whether the configuration itself ties the provider to this issuer, whatever its discovery says. */
function isTiedTo(provider: ProviderConfig, issuer: string): boolean {
  return provider.issuer === undefined
    ? discoveryUrl(provider).startsWith(`${withoutSlash(issuer)}/.well-known/`)
    : withoutSlash(provider.issuer) === withoutSlash(issuer);
}

/** A provider that is given only by `configurationEndpoint` names its own issuer, and could name another's. */
export function refuseBorrowedIssuer(provider: ProviderConfig, issuer: string, all: ProviderConfig[]): void {
  const owner = !isTiedTo(provider, issuer) && all.find((other) => isTiedTo(other, issuer));
  if (!owner) return;
  const detail = `${provider.name} names the issuer of ${owner.name}. If that is right, give it the same issuer`;
  throw new SignInFailure(502, (t) => t.issuerMismatch, detail);
}

/**
 * The other providers that may have given an answer without `iss` (RFC 9207) at the shared callback: those that share
 * it, and send no `iss` either.
 */
export async function lookalikesOf(
  issuer: string,
  all: ProviderConfig[],
  discovery: Discovery,
): Promise<string[]> {
  const sharing = all.filter(({ ownCallback }) => !ownCallback);
  const names = await Promise.all(
    sharing.map(async (provider) => {
      const metadata = await discovery.lastKnown(provider);
      if (!metadata || metadata.authorization_response_iss_parameter_supported) return [];
      return metadata.issuer === issuer ? [] : [provider.name];
    }),
  );
  return names.flat();
}
