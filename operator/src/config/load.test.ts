import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { scratchFile } from '../../../tests/support/scratch-files.ts';
import { viewsFromConletRules } from './vm-operator-views.ts';
import { loadConfig } from './load.ts';

const hash = `$2b$04$${'a'.repeat(53)}`;
const web = '/Manager/GuiHttpServer/ConsoleWeblet/WebConsole';
const sso = 'name: sso, clientId: desk, issuer: "https://sso.example.org"';
const tokenHash = `tokenHash: ${'0'.repeat(64)}`;
const load = (text: string) => loadConfig(scratchFile(text));

afterEach(() => vi.unstubAllEnvs());

test('no file and an empty file give the defaults', async () => {
  const defaults = await loadConfig(undefined);
  expect(defaults.config).toMatchObject({ port: 8080, console: { passwordValidity: 10 } });
  expect(await load('# nothing yet\n')).toEqual(defaults);
});

test.each([
  ['port: 70000', 'port', 'at most 65535'],
  ['runnerMode:', 'runnerMode', 'is blank'],
  ['runnerMode: unprivileged', 'runnerMode', 'needs console.gateway'],
  ['runnerDataSize: 1Mi', 'runnerDataSize', 'from 16Mi to 1Ti'],
  ['maxDrainDelay: 1h', 'maxDrainDelay', 'such as PT1H'],
  ['maxDrainDelay: P31D', 'maxDrainDelay', 'at most 30 days'],
  ['publicURL: https://a.example.org', 'publicURL', 'did you mean "publicUrl"'],
  ['publicUrl: a.example.org', 'publicUrl', 'must be a URL'],
  ['publicUrl: https://a.example.org/?a', 'publicUrl', 'no query'],
  ['users: {a: {password: plain}}', 'users.a.password', 'bcrypt'],
  ['users: {name: a, password: plain}', 'users', 'must be a list'],
  ['console: {listenAddress: "0.0.0.0:5900"}', 'console.listenAddress', 'no scheme, port or path'],
  ['users: [{name: a, password: plain}]', 'users[0].password', 'bcrypt'],
  [`users: [&a {name: a, password: "${hash}"}, *a]`, 'users[1].name', 'defined twice'],
  [`providers: [{${sso}}, {${sso}}]`, 'providers[1].name', 'defined twice'],
  ['providers: [{name: a, clientId: b}]', 'providers[0].issuer', 'configurationEndpoint'],
  [`providers: [{${sso}, tokenEndpoint: "https://a.example.org"}]`, 'providers[0]', 'give both'],
  [
    `providers: [{${sso}, userMappings: [{from: "(", to: a}]}]`,
    'providers[0].userMappings[0].from',
    'regular',
  ],
  [`providers: [{${sso}, authorizedRoles: }]`, 'providers[0].authorizedRoles', 'is blank'],
  [`providers: [{${sso}, secret: {env: HOTDESK_UNSET}}]`, 'providers[0].secret', 'HOTDESK_UNSET is not set'],
  [`providers: [{${sso}, secret: {file: absent}}]`, 'providers[0].secret', 'no such file'],
  [`providers: [{${sso}, secret: {vault: a}}]`, 'providers[0].secret', '{env: NAME}'],
  [`providers: [{${sso}, caFile: absent}]`, 'providers[0].caFile', 'no such file'],
  [`providers: [{${sso}, caFile: "${import.meta.filename}"}]`, 'providers[0].caFile', 'no certificate'],
  [
    `providers: [{${sso}, clientAuthentication: post}]`,
    'providers[0].clientAuthentication',
    'needs a secret',
  ],
  [
    `providers: [{${sso}, secret: a, clientAuthentication: jwt}]`,
    'providers[0].clientAuthentication',
    'basic',
  ],
  ['sessionLifetime: 8h', 'sessionLifetime', 'such as PT1H'],
  ['sessionLifetime: PT0S', 'sessionLifetime', 'at least a second'],
  ['sessionLifetime: P31D', 'sessionLifetime', 'at most 30 days'],
  ['apiTokens: [{name: a, tokenHash: hotdesk_abc}]', 'apiTokens[0].tokenHash', 'not the token'],
  [`apiTokens: [{name: "a b", ${tokenHash}}]`, 'apiTokens[0].name', '1 to 64'],
  [
    `apiTokens: [{name: a, ${tokenHash}}, {name: b, ${tokenHash}}]`,
    'apiTokens[1].tokenHash',
    'earlier token',
  ],
  [
    `{apiTokens: [{name: a, ${tokenHash}}], users: [{name: "token:a", password: "${hash}"}]}`,
    'users[0].name',
    'belongs to an API token',
  ],
  ['syncPreviewsFor: [{user: a, role: b}]', 'syncPreviewsFor[0]', 'either user or role'],
  ['loadBalancerService: {label: {}}', 'loadBalancerService.label', 'did you mean "labels"'],
  ['/Manager: {/GuiSocketServer: {port: many}}', '/Manager./GuiSocketServer.port', 'must be a number'],
  ['/Manager: {/Controller: 3}', '/Manager./Controller', 'must be a mapping'],
  [
    `${web}/OidcClient: {redirectUri: "https://a.example.org"}`,
    `${web}/OidcClient.redirectUri`,
    '/oauth/callback',
  ],
  [
    `${web}/LoginConlet: {oidcProviders: [{name: a, issuer: "https://a.example.org"}]}`,
    `${web}/LoginConlet.oidcProviders[0].clientId`,
    'is missing',
  ],
])('%s is refused with its line and key', async (text, key, message) => {
  await expect(load(`# first line\n${text}`)).rejects.toMatchObject({
    faults: [{ line: 2, key, message: expect.stringContaining(message) }],
  });
});

test("a token's hash may be in upper case, or look like a number", async () => {
  const hashes = ['AB'.repeat(32), `${'1'.repeat(60)}e123`];
  const { config } = await load(
    `apiTokens: [${hashes.map((each, i) => `{name: t${i}, tokenHash: ${each}}`)}]`,
  );
  expect(config.apiTokens.map(({ tokenHash }) => tokenHash)).toEqual(
    hashes.map((each) => each.toLowerCase()),
  );
});

test('a second document is refused', async () => {
  await expect(load('port: 1\n---\nport: 2')).rejects.toThrow(':3: a configuration is one document');
});

test('secrets come from the environment, or from a file beside the configuration', async () => {
  vi.stubEnv('HOTDESK_HASH', hash);
  const file = scratchFile(`users: [{name: 007, password: {env: HOTDESK_HASH}}]
providers: [{${sso}, secret: {file: secret}}]`);
  writeFileSync(join(dirname(file), 'secret'), 'hush\r\n');
  const { config } = await loadConfig(file);
  expect(config).toMatchObject({ users: [{ name: '007', password: hash }], providers: [{ secret: 'hush' }] });
});

describe("VM-Operator's tree", () => {
  test('means the same as the flat form', async () => {
    const tree = await load(`
_Manager:
  clusterName: Lab
  _GuiSocketServer: {port: 81}
  /Controller:
    namespace: desks
    /Reconciler:
      runnerDataPvc: {storageClassName: fast}
      cpuOvercommit: 3
      ramOvercommit: 2
      loadBalancerService: {labels: {a/b_c: d}}
      /DisplaySecretReconciler: {passwordValidity: 30}
${web}:
  /ComponentCollector/VmAccess:
    syncPreviewsFor: [{role: user}]
    displayResource: {preferredIpVersion: IPv6}
    deleteConnectionFile: no
  /LoginConlet:
    users: [{name: admin, password: "${hash}"}]
    oidcProviders: [{${sso}, authorizedRoles: [""]}]
  /OidcClient: {redirectUri: "https://example.org/desk/oauth/callback"}
  /RoleConfigurator: {rolesByUser: {_svc: [admin]}, replace: true}
  /RoleConletFilter: {conletTypesByRole: {admin: ["*"], guest: }}`);
    expect(tree).toEqual(
      await load(`
clusterName: Lab
port: 81
namespace: desks
runnerDataStorageClass: fast
cpuOvercommit: 3
ramOvercommit: 2
loadBalancerService: {labels: {a/b_c: d}}
console: {passwordValidity: 30, preferredIpVersion: ipv6, deleteConnectionFile: false}
syncPreviewsFor: [{role: user}]
users: [{name: admin, password: "${hash}"}]
providers: [{${sso}, authorizedRoles: [""], sharesNames: true, verifyIssuer: false}]
publicUrl: https://example.org/desk
rolesByUser: {_svc: [admin]}
replaceRoles: true
viewsByRole: {admin: [desktops, fleet], guest: [synced-desktops]}`),
    );
  });

  test('paths from before 4.0 work, with a warning, and a flat key wins', async () => {
    const { config, warnings } = await load(`/Manager/Controller/DisplaySecretMonitor: {passwordValidity: 30}
${web}/ComponentCollector/VmViewer: {syncPreviewsFor: [{user: a}]}
${web}/ComponentCollector/VmAccess: {deleteConnectionFile: true}
console: {deleteConnectionFile: false}`);
    expect(config).toMatchObject({
      syncPreviewsFor: [{ user: 'a' }],
      console: { passwordValidity: 30, deleteConnectionFile: false },
    });
    expect(warnings.map(({ line, message }) => `${line} ${message}`)).toEqual([
      expect.stringMatching(/^1 .*before 4\.0/),
      expect.stringMatching(/^2 .*before 4\.0/),
      '3 is overridden by console.deleteConnectionFile on line 4',
    ]);
  });

  test('a component or key that Hotdesk does not know gives only a warning', async () => {
    const { warnings } = await load(`/Manager/Other: {a: 1, b: 2}
/Manager/Controller: {namspace: a}
${web}/LoginConlet: {oidcProviders: {}, users: [{name: a, password: "${hash}", colour: red}]}`);
    expect(warnings.map(({ message }) => message)).toEqual([
      'has no effect in Hotdesk',
      'has no effect in Hotdesk; did you mean "namespace"?',
      'unknown key',
    ]);
  });

  test('a setting given under two spellings is refused', async () => {
    const text = '/Manager/GuiSocketServer: {port: 1}\n_Manager: {_GuiSocketServer: {port: 2}}';
    await expect(load(text)).rejects.toThrow('is given twice, first on line 1');
  });

  test('a provider without authorizedRoles admits nobody, unlike a flat one', async () => {
    const tree = await load(`${web}/LoginConlet: {oidcProviders: [{${sso}}]}`);
    expect(tree.config.providers[0]?.authorizedRoles).toEqual([]);
    expect((await load(`providers: [{${sso}}]`)).config.providers[0]).not.toHaveProperty('authorizedRoles');
  });

  test.each([
    [['a.VmViewer'], ['desktops']],
    [['a.VmConlet'], ['synced-desktops', 'fleet']],
    [['--a.VmAccess', '*'], ['fleet']],
    [
      ['*', '--a.VmAccess'],
      ['desktops', 'fleet'],
    ],
    [['!a.VmAccess', '-a.VmMgmt', '*'], ['synced-desktops']],
    [['a.Other'], ['synced-desktops']],
    [['--*'], []],
  ])('the rules %j give %j', (rules, views) => {
    expect(viewsFromConletRules(rules)).toEqual(views);
  });
});

test.each([
  ["VM-Operator's form", `"${web}/LoginConlet":\n  users:\n    `],
  ['the flat form', 'users:\n  '],
])('%s takes users as a mapping from name to entry', async (_form, start) => {
  vi.stubEnv('HASH', hash);
  const { config } = await load(
    `${start}{pupil: {fullName: A Pupil, password: "${hash}"}, 007: {password: {env: HASH}}}`,
  );
  expect(config.users).toEqual([
    { name: 'pupil', fullName: 'A Pupil', password: hash },
    { name: '007', password: hash },
  ]);
});
