import { expect, test } from 'vitest';
import { skipAhead, withSignInPortal } from '../../../../../tests/support/with-sign-in-portal.ts';

const noIss = { authorization_response_iss_parameter_supported: false };

/** Begins at the tampering provider, which sends the browser on to the honest one with the state that it was given. */
async function mixUp(
  { portal, visitor }: Awaited<ReturnType<typeof withSignInPortal>>,
  callback = 'oauth/callback',
) {
  const start = new URL((await visitor.open('auth/oidc/tampering', {}, 0)).headers.get('location')!);
  const answer = await visitor.answerOf('demo', 'alice');
  answer.searchParams.set('state', start.searchParams.get('state')!);
  return new URL(callback + answer.search, portal.url);
}

test.each([
  ['names the honest provider', {}, true],
  ['names the honest provider, though the other says that it sends no iss', noIss, true],
  ['has no iss, though the other says that it sends one', {}, false],
])('an answer that %s never reaches the token endpoint of the other', async (_, metadata, keepsIss) => {
  const world = await withSignInPortal();
  world.portal.tampering.addMetadata(metadata);
  const answer = await mixUp(world);
  if (!keepsIss) answer.searchParams.delete('iss');
  expect(await (await world.visitor.open(answer.href)).text()).toContain('wrong issuer');
  expect(world.portal.tampering.tokenRequests).toEqual([]);
});

test("where neither sends iss, an answer at the honest provider's own callback is kept from the other", async () => {
  const world = await withSignInPortal();
  world.portal.tampering.addMetadata(noIss);
  const answer = await mixUp(world, 'oauth/callback/demo');
  answer.searchParams.delete('iss');
  expect(await (await world.visitor.open(answer.href)).text()).toContain('wrong issuer');
  expect(world.portal.tampering.tokenRequests).toEqual([]);
});

test('a provider with ownCallback signs in there, and not at the shared callback', async () => {
  const { portal, visitor, signIn } = await withSignInPortal({ callback: 'oauth/callback/demo' });
  portal.changeProvider(0, { ownCallback: true });
  expect(await signIn('demo')).toBe('alice');
  const answer = await visitor.answerOf('demo', 'alice');
  expect(await (await visitor.open(`oauth/callback${answer.search}`)).text()).toContain('wrong issuer');
});

/** A portal with the providers p0 and p1, neither of which sends iss. */
async function withLookalikes(first = {}, second = {}) {
  const [world, other] = [await withSignInPortal(), await withSignInPortal()];
  const servers = [world.portal.tampering, other.portal.tampering];
  for (const server of servers) server.addMetadata(noIss);
  const providers = [first, second].map((settings, index) => ({
    ...servers[index].provider,
    name: `p${index}`,
    ...settings,
  }));
  world.portal.configure({ providers });
  /** Each answer goes to a browser of its own, so that the provider asks for credentials each time. */
  const browsers = new Map();
  const answerWithoutIss = async (provider: string) => {
    const visitor = world.newVisitor();
    const answer = await visitor.answerOf(provider, 'alice');
    browsers.set(answer.searchParams.get('state'), visitor);
    answer.searchParams.delete('iss');
    return answer;
  };
  const finish = async (answer: URL) => {
    const visitor = browsers.get(answer.searchParams.get('state'));
    const page = await visitor.open(answer.href);
    return (await visitor.user())?.name ?? page.text();
  };
  return { ...world, servers, answerWithoutIss, finish, other, stopSecond: () => servers[1].close() };
}

test.each([
  ['no iss', null],
  ['an empty iss', ''],
])("where two providers share the callback, one's answer with %s is kept from the other", async (_, iss) => {
  const { servers, other, answerWithoutIss, finish } = await withLookalikes();
  const stolen = await answerWithoutIss('p0');
  const { searchParams } = await other.visitor.answerOf('tampering', 'alice');
  stolen.searchParams.set('code', searchParams.get('code')!);
  if (iss !== null) stolen.searchParams.set('iss', iss);
  expect(await finish(stolen)).toMatch(/p0 cannot be told from p1.*ownCallback/);
  expect(servers.flatMap(({ tokenRequests }) => tokenRequests)).toEqual([]);
});

test('a lookalike counts before anyone has used it, and after it has gone down', async () => {
  const { answerWithoutIss, finish, stopSecond } = await withLookalikes();
  expect(await finish(await answerWithoutIss('p0'))).toContain('cannot be told from p1');
  await stopSecond();
  skipAhead(11);
  expect(await finish(await answerWithoutIss('p0'))).toContain('cannot be told from p1');
});

test('a provider that has never answered stops no sign-in at another', async () => {
  const { answerWithoutIss, finish, stopSecond } = await withLookalikes();
  await stopSecond();
  expect(await finish(await answerWithoutIss('p0'))).toBe('alice');
});

test('an answer that names its issuer counts, though the provider does not announce that', async () => {
  const { servers, answerWithoutIss, finish } = await withLookalikes();
  const answer = await answerWithoutIss('p0');
  answer.searchParams.set('iss', servers[0].provider.issuer!);
  expect(await finish(answer)).toBe('alice');
});

test('one provider without iss may stay at the shared callback', async () => {
  const { answerWithoutIss, finish, warnings } = await withLookalikes({}, { ownCallback: true });
  expect(await finish(await answerWithoutIss('p0'))).toBe('alice');
  expect(warnings()).toEqual([]);
});

test('verifyIssuer: false lets that provider through with a warning', async () => {
  const { answerWithoutIss, finish, warnings } = await withLookalikes({ verifyIssuer: false });
  expect(await finish(await answerWithoutIss('p0'))).toBe('alice');
  expect(warnings().at(-1)).toMatch(/p0 cannot be told from p1.*ownCallback/);
});

test('verifyIssuer: false does nothing for the lookalike of that provider', async () => {
  const { answerWithoutIss, finish } = await withLookalikes({}, { verifyIssuer: false });
  expect(await finish(await answerWithoutIss('p0'))).toContain('p0 cannot be told from p1');
});

test("a provider whose discovery names another provider's issuer is refused", async () => {
  const { portal, visitor } = await withSignInPortal();
  portal.changeProvider(1, { issuer: undefined });
  portal.tampering.addMetadata({ issuer: portal.config.providers[0].issuer });
  expect(await (await visitor.open('auth/oidc/tampering')).text()).toContain('names the issuer of demo');
});

test('an answer is not redeemed at a provider that has taken over the name meanwhile', async () => {
  const { portal, visitor } = await withSignInPortal();
  portal.tampering.addMetadata(noIss);
  const answer = await visitor.answerOf('demo', 'alice');
  answer.searchParams.delete('iss');
  portal.configure({ providers: [{ ...portal.tampering.provider, name: 'demo' }] });
  expect(await (await visitor.open(answer.href)).text()).toContain('wrong issuer');
  expect(portal.tampering.tokenRequests).toEqual([]);
});
