import type { Config, Log, ProviderConfig } from '@hotdesk/operator';
import type { JWTVerifyGetKey } from 'jose';
import * as oidc from 'openid-client';
import { SignInFailure } from '../../sign-in-failure.ts';
import { allowsHttp, Discovery, timeoutSeconds, type Discovered } from './discovery.ts';
import { lookalikesOf, refuseBorrowedIssuer } from './mix-up.ts';
import { publishedKeys } from './signatures.ts';
import { fetchFor } from './transport.ts';

/** All that it takes to talk to one provider. */
export interface OidcClient extends Discovered {
  provider: ProviderConfig;
  /** What openid-client's functions take. */
  configuration: oidc.Configuration;
  /** Fetched afresh for this client, so that a sign-in never fails for a key that has just been replaced. */
  keys: JWTVerifyGetKey;
  /** Logs a warning about the provider's set-up, unless it has been logged since the configuration last changed. */
  warnOnce: (message: string) => void;
}

/**
 * RFC 6749, 2.3.1, has both values form-encoded, but many providers do not decode them. Unlike the library's version,
 * this leaves letters, digits and `-_.~!*'()` as they are, which reads the same with and without decoding.
 */
function basicAuthentication(clientId: string, secret: string): oidc.ClientAuth {
  const credentials = btoa([clientId, secret].map(encodeURIComponent).join(':'));
  return (_server, _client, _body, headers) => headers.set('authorization', `Basic ${credentials}`);
}

function authenticationFor(provider: ProviderConfig, metadata: oidc.ServerMetadata): oidc.ClientAuth {
  const { clientId, secret, clientAuthentication } = provider;
  if (!secret) return oidc.None();
  const takesBasic = metadata.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true;
  const method = clientAuthentication ?? (takesBasic ? 'basic' : 'post');
  return method === 'basic' ? basicAuthentication(clientId, secret) : oidc.ClientSecretPost(secret);
}

function configurationFor(provider: ProviderConfig, found: oidc.ServerMetadata): oidc.Configuration {
  const metadata = {
    ...found,
    authorization_endpoint: provider.authorizationEndpoint ?? found.authorization_endpoint,
    token_endpoint: provider.tokenEndpoint ?? found.token_endpoint,
  };
  const configuration = new oidc.Configuration(
    metadata,
    provider.clientId,
    {},
    authenticationFor(provider, found),
  );
  configuration.timeout = timeoutSeconds;
  configuration[oidc.customFetch] = fetchFor(provider);
  if (allowsHttp(provider)) oidc.allowInsecureRequests(configuration);
  return configuration;
}

export class OidcClients {
  private readonly discovery: Discovery;
  private readonly warnings = new WeakMap<Config, Set<string>>();

  constructor(
    private readonly config: () => Config,
    private readonly log: Log,
  ) {
    this.discovery = new Discovery(log);
  }

  async of(provider: ProviderConfig): Promise<OidcClient> {
    const discovered = await this.discovery.of(provider);
    const { metadata } = discovered;
    refuseBorrowedIssuer(provider, metadata.issuer, this.config().providers);
    return {
      ...discovered,
      provider,
      configuration: configurationFor(provider, metadata),
      keys: publishedKeys(provider, metadata),
      warnOnce: (message) => this.warnOnce(`The provider ${provider.name} ${message}`),
    };
  }

  /** Makes sure that an answer which does not name its issuer can only be this provider's. */
  async refuseUnknownSender({ provider, metadata, warnOnce }: OidcClient, answer: URL): Promise<void> {
    if (provider.ownCallback || answer.searchParams.get('iss')) return;
    const others = await lookalikesOf(metadata.issuer, this.config().providers, this.discovery);
    if (others.length === 0) return;
    const advice = `cannot be told from ${others.join(', ')}, and could take over sign-ins there. Set ownCallback for all but one of them, and replace their redirect URIs`;
    if (!provider.verifyIssuer) return warnOnce(advice);
    const detail = `The provider ${provider.name} ${advice}. Until then, verifyIssuer: false accepts the risk.`;
    throw new SignInFailure(401, (t) => t.unknownSender, detail);
  }

  private warnOnce(message: string): void {
    const logged = this.warnings.get(this.config()) ?? new Set();
    if (!logged.has(message)) this.log.warn(message);
    this.warnings.set(this.config(), logged.add(message));
  }
}
