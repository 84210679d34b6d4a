import type { Config, ProviderConfig } from '@hotdesk/operator';
import type { Response } from 'express';
import { addAuditFields, skipAuditLine } from '../../http/audit.ts';
import { pageStyle } from '../../http/html-page.ts';
import { publicUrlOf } from '../../http/public-url.ts';
import { routeWith } from '../../http/route.ts';
import { logoutRequest, signInQuery } from '../schemas.ts';
import type { AuthServices } from '../services.ts';
import { SignInFailure } from '../sign-in-failure.ts';
import { admitAccount } from './admission.ts';
import { returnPathOf, saveAttempt, takeAttempt, type Attempt } from './attempts.ts';
import { logOut } from './backchannel-logout.ts';
import { authorizationUrl, createChecks, redeemCode } from './client/code-flow.ts';
import { callbackPath } from './client/mix-up.ts';
import { showFailure } from './failure-page.ts';
import { requireReauthentication } from './reauthentication.ts';

function providerNamed(config: Config, name: string): ProviderConfig {
  const provider = config.providers.find((each) => each.name === name);
  if (!provider) throw new SignInFailure(404, (t) => t.unknownProvider);
  return provider;
}

/** An ejected session may have been left open at a shared computer, so it counts as a sign-out. */
async function signedOutAt(
  { sessions, signOutMarks }: AuthServices,
  response: Response,
  provider: string,
): Promise<number | undefined> {
  const at = await signOutMarks.signedOutAt(response.req, provider);
  if (at !== undefined || !(await sessions.wasEjected(response.req))) return at;
  await signOutMarks.set(response);
  return Date.now();
}

async function beginSignIn(services: AuthServices, response: Response, providerName: string): Promise<void> {
  const { req: request } = response;
  const { config, cookies, oidcClients } = services;
  const portal = publicUrlOf(request, config());
  const attempt = { provider: providerName, returnTo: returnPathOf(request, portal) };
  try {
    const client = await oidcClients.of(providerNamed(config(), providerName));
    const isMarked = (await signedOutAt(services, response, providerName)) !== undefined;
    const checks = createChecks();
    const url = await authorizationUrl(client, checks, {
      callback: new URL(callbackPath(client.provider), portal),
      forceLogin: isMarked || request.query.prompt === 'login',
    });
    await saveAttempt(cookies, response, { ...attempt, ...checks, issuer: client.metadata.issuer });
    response.redirect(url.href);
  } catch (error) {
    showFailure(services, response, error, attempt);
  }
}

/** `callbackOwner` is the provider whose own callback the answer came to, if it did not come to the shared one. */
async function finishSignIn(
  services: AuthServices,
  response: Response,
  attempt: Attempt,
  callbackOwner: string | undefined,
): Promise<void> {
  const { req: request } = response;
  const { config, sessions, signOutMarks, oidcClients } = services;
  const portal = publicUrlOf(request, config());
  const provider = providerNamed(config(), attempt.provider);
  addAuditFields(request, { provider: provider.name });
  const client = await oidcClients.of(provider);
  const { issuer } = client.metadata;
  if (
    callbackOwner !== (provider.ownCallback ? provider.name : undefined) ||
    (attempt.issuer ?? issuer) !== issuer
  )
    throw new SignInFailure(401, (t) => t.wrongIssuer, `The sign-in began at ${provider.name}`);

  const callbackUrl = new URL(callbackPath(provider), portal);
  callbackUrl.search = new URL(request.originalUrl, portal).search;
  await oidcClients.refuseUnknownSender(client, callbackUrl);
  const { profile, claims, idToken } = await redeemCode(client, attempt, callbackUrl);
  addAuditFields(request, { who: profile.name });
  // This is asked again, because the attempt may have begun in another tab before the sign-out.
  const since = await signedOutAt(services, response, provider.name);
  if (since !== undefined) requireReauthentication(client, claims, Math.max(since, attempt.startedAt));

  const account = { kind: 'provider', provider: provider.name, issuer, sub: claims.sub, ...profile } as const;
  const user = await admitAccount(services, provider, account);
  addAuditFields(request, { who: user });
  await signOutMarks.renew(response, provider.name);
  response.location(portal.origin + (attempt.returnTo ?? portal.pathname));
  await sessions.begin(response, account, { idToken, sid: claims.sid });
}

async function handleCallback(
  services: AuthServices,
  response: Response,
  callbackOwner?: string,
): Promise<void> {
  const { req: request } = response;
  const { state } = request.query;
  const attempt = await takeAttempt(services.cookies, response, typeof state === 'string' ? state : '');
  try {
    if (attempt) return await finishSignIn(services, response, attempt, callbackOwner);
    // The browser's Back button repeats an answer whose attempt is over.
    if (!(await services.sessions.identify(request))) throw new SignInFailure(400, (t) => t.wrongState);
    skipAuditLine(request);
    response.location(publicUrlOf(request, services.config()).href);
  } catch (error) {
    showFailure(services, response, error, attempt);
  }
}

const route = routeWith<AuthServices>();
const page = { method: 'get', isPublic: true } as const;
const step = { ...page, audit: 'sign-in' } as const;
const redirectStep = { ...step, path: '/auth/oidc/{provider}', status: 302, auditErrorsOnly: true } as const;
const callbackStep = { ...step, path: '/oauth/callback', status: 303 } as const;
const ownCallbackStep = { ...callbackStep, path: '/oauth/callback/{provider}' } as const;
const stylesheetRoute = { ...page, path: '/auth/page.css', response: 'text/css' } as const;

export const oidcRoutes = [
  route({ ...stylesheetRoute, summary: 'The style of the page about a failed sign-in' }, ({ response }) =>
    response.set('Cache-Control', 'no-cache').type('css').send(pageStyle),
  ),
  route(
    { ...redirectStep, summary: 'Send the browser to a provider', query: signInQuery },
    ({ response, params }, services) => beginSignIn(services, response, params.provider),
  ),
  route({ ...callbackStep, summary: 'Where a provider sends the browser back' }, ({ response }, services) =>
    handleCallback(services, response),
  ),
  route(
    { ...ownCallbackStep, summary: 'Where a provider with ownCallback sends the browser back' },
    ({ response, params }, services) => handleCallback(services, response, params.provider),
  ),
  route(
    {
      method: 'post',
      path: '/oauth/backchannel-logout',
      summary: 'Where a provider reports that a session has ended',
      isPublic: true,
      body: logoutRequest,
      isForm: true,
      audit: 'backchannel-logout',
    },
    async ({ request, body }, services) => {
      const { provider, logout } = await logOut(services, body.logout_token);
      const [name] = services.records.names.namesOf({ issuer: logout.issuer, sub: logout.sub ?? '' });
      addAuditFields(request, { provider, who: name?.user ?? null });
    },
  ),
];
