/** Discovers each provider's endpoints on first use, so that a provider that is down affects nothing else. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Log, ProviderConfig } from '@hotdesk/operator';
import * as oidc from 'openid-client';
import { errorDetail, SignInFailure } from '../../sign-in-failure.ts';
import { fetchFor } from './transport.ts';

export const timeoutSeconds = 10;
const rediscoverAfterMs = 10 * 60 * 1000;
const retryDelayFactor = 10;
/** How long a sign-in at one provider waits for the discovery of another. */
const patienceMs = 3000;
const signingAlgorithms = ['RS', 'PS', 'ES', 'HS'].flatMap((family) =>
  [256, 384, 512].map((n) => family + n),
);

function isLoopback(url = ''): boolean {
  return URL.canParse(url) && /^(localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(url).hostname);
}

export function allowsHttp({
  issuer,
  configurationEndpoint,
  authorizationEndpoint,
  tokenEndpoint,
}: ProviderConfig): boolean {
  const urls = [issuer, configurationEndpoint, authorizationEndpoint, tokenEndpoint];
  return isLoopback(issuer) || urls.some((url) => url?.startsWith('http://'));
}

export const withoutSlash = (url: string): string => url.replace(/\/$/, '');

export function discoveryUrl({ issuer = '', configurationEndpoint }: ProviderConfig): string {
  return configurationEndpoint ?? `${withoutSlash(issuer)}/.well-known/openid-configuration`;
}

async function discover(provider: ProviderConfig): Promise<oidc.ServerMetadata> {
  const { issuer, clientId } = provider;
  // The library rewrites a URL that has no well-known path, unless a fragment (never sent) supplies one.
  const url = new URL('#/.well-known/', discoveryUrl(provider));
  const found = await oidc.discovery(url, clientId, undefined, undefined, {
    timeout: timeoutSeconds,
    execute: allowsHttp(provider) ? [oidc.allowInsecureRequests] : [],
    [oidc.customFetch]: fetchFor(provider),
  });
  const metadata = found.serverMetadata();
  if (issuer !== undefined && withoutSlash(metadata.issuer) !== withoutSlash(issuer))
    throw new SignInFailure(502, (t) => t.issuerMismatch, `Expected ${issuer}, found ${metadata.issuer}`);
  if (metadata.jwks_uri?.startsWith('http:') && !allowsHttp(provider))
    throw new SignInFailure(
      502,
      (t) => t.unusable,
      `The keys at ${metadata.jwks_uri} are not served with https`,
    );
  return metadata;
}

export interface Discovered {
  metadata: oidc.ServerMetadata;
  /** False if discovery does not answer, and the metadata is made up from the configuration. */
  isDiscovered: boolean;
}

interface CacheEntry {
  settings: string;
  expiresAt: number;
  result: Discovered;
}

export class Discovery {
  private readonly cache = new Map<string, CacheEntry>();

  constructor(private readonly log: Log) {}

  async of(provider: ProviderConfig): Promise<Discovered> {
    const previous = this.cached(provider);
    const startedAt = Date.now();
    if (previous && startedAt < previous.expiresAt) return previous.result;
    const keep = (result: Discovered, forMs: number): Discovered => {
      this.cache.set(provider.name, {
        settings: JSON.stringify(provider),
        expiresAt: startedAt + forMs,
        result,
      });
      return result;
    };
    try {
      return keep({ metadata: await discover(provider), isDiscovered: true }, rediscoverAfterMs);
    } catch (error) {
      this.log.warn(
        { provider: provider.name, reason: errorDetail(error) },
        'Discovery of a provider failed',
      );
      if (error instanceof SignInFailure) throw error;
      // Prefer the last discovered metadata, so that an outage never turns signature checks off.
      const result = previous?.result ?? {
        metadata: this.metadataWithoutKeys(provider, error),
        isDiscovered: false,
      };
      // The delay grows with the time that the failure took, so that people are not kept waiting again and again.
      return keep(result, (Date.now() - startedAt) * retryDelayFactor);
    }
  }

  /** The latest metadata, however old. Undefined for a provider that has never answered, and does not do so soon. */
  async lastKnown(provider: ProviderConfig): Promise<oidc.ServerMetadata | undefined> {
    const asked = this.of(provider).catch(() => undefined);
    if (!this.cached(provider)) await Promise.race([asked, sleep(patienceMs, undefined, { ref: false })]);
    return this.cached(provider)?.result.metadata;
  }

  private cached(provider: ProviderConfig): CacheEntry | undefined {
    const entry = this.cache.get(provider.name);
    return entry?.settings === JSON.stringify(provider) ? entry : undefined;
  }

  /** OpenID Connect Core 3.1.3.7 lets the token endpoint's TLS stand in for the ID token's signature. */
  private metadataWithoutKeys(provider: ProviderConfig, discoveryError: unknown): oidc.ServerMetadata {
    const { name, issuer, configurationEndpoint, authorizationEndpoint, tokenEndpoint } = provider;
    if (configurationEndpoint || !authorizationEndpoint || !tokenEndpoint) throw discoveryError;
    if (!issuer) throw new SignInFailure(502, (t) => t.noIssuer);
    if (new URL(tokenEndpoint).protocol !== 'https:')
      throw new SignInFailure(502, (t) => t.noKeys, errorDetail(discoveryError));
    this.log.warn(
      { provider: name },
      'With no key set, ID tokens are trusted as the token endpoint sends them',
    );
    return { issuer, id_token_signing_alg_values_supported: [...signingAlgorithms, 'EdDSA'] };
  }
}
