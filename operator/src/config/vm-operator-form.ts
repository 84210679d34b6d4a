/** Translates VM-Operator's `"/Manager"` tree into the flat form. Values keep their file and line for messages. */
import * as z from 'zod';
import { faultAt, type Diagnostics } from '../yaml/fault.ts';
import { parseTree } from '../yaml/parse-tree.ts';
import { didYouMean } from '../yaml/suggest.ts';
import { child, isNull, listAt, mappingAt, scalarAt, textOf, type Mapping, type Tree } from '../yaml/tree.ts';
import { viewsFromConletRules } from './vm-operator-views.ts';

interface Setting {
  /** The path in VM-Operator's tree: components joined by `/`, then keys joined by `.`. */
  path: string;
  flat: string;
  convert?: (value: Tree, diagnostics: Diagnostics) => Tree | undefined;
  /** For a path from before VM-Operator 4.0, the component that has the setting now. */
  movedTo?: string;
}

const reconciler = '/Manager/Controller/Reconciler';
const displaySecrets = `${reconciler}/DisplaySecretReconciler`;
const web = '/Manager/GuiHttpServer/ConsoleWeblet/WebConsole';
const vmAccess = `${web}/ComponentCollector/VmAccess`;
const callbackPath = '/oauth/callback';

const accessSettings = (component: string): Setting[] => [
  { path: `${component}.syncPreviewsFor`, flat: 'syncPreviewsFor' },
  { path: `${component}.displayResource.preferredIpVersion`, flat: 'console.preferredIpVersion' },
  { path: `${component}.deleteConnectionFile`, flat: 'console.deleteConnectionFile' },
];

/** If a file sets two paths that have the same flat key, the path that comes first here wins. */
const settings: Setting[] = [
  { path: '/Manager.clusterName', flat: 'clusterName' },
  { path: '/Manager/GuiSocketServer.port', flat: 'port' },
  { path: '/Manager/Controller.namespace', flat: 'namespace' },
  { path: `${reconciler}.runnerDataPvc.storageClassName`, flat: 'runnerDataStorageClass' },
  { path: `${reconciler}.cpuOvercommit`, flat: 'cpuOvercommit' },
  { path: `${reconciler}.ramOvercommit`, flat: 'ramOvercommit' },
  { path: `${reconciler}.loadBalancerService`, flat: 'loadBalancerService' },
  { path: `${displaySecrets}.passwordValidity`, flat: 'console.passwordValidity' },
  ...accessSettings(vmAccess),
  { path: `${web}/LoginConlet.users`, flat: 'users' },
  { path: `${web}/LoginConlet.oidcProviders`, flat: 'providers', convert: providers },
  { path: `${web}/OidcClient.redirectUri`, flat: 'publicUrl', convert: publicUrl },
  { path: `${web}/RoleConfigurator.rolesByUser`, flat: 'rolesByUser' },
  { path: `${web}/RoleConfigurator.replace`, flat: 'replaceRoles' },
  { path: `${web}/RoleConletFilter.conletTypesByRole`, flat: 'viewsByRole', convert: viewsByRole },
  {
    path: '/Manager/Controller/DisplaySecretMonitor.passwordValidity',
    flat: 'console.passwordValidity',
    movedTo: displaySecrets,
  },
  ...accessSettings(`${web}/ComponentCollector/VmViewer`).map((old) => ({ ...old, movedTo: vmAccess })),
];

/** Component names begin with `/` or `_`. The full key of any value below a component therefore matches too. */
export function isComponentKey(key: string): boolean {
  return /^[/_]/.test(key);
}

/** Returns the document with its components replaced by the flat keys that they stand for. */
export function toFlatForm(document: Mapping, diagnostics: Diagnostics): Mapping {
  const components = [...document.entries].filter(([key]) => isComponentKey(key));
  const flatEntries = [...document.entries].filter(([key]) => !isComponentKey(key));
  const flat = mappingAt(document, flatEntries);
  const found = new Map<string, Tree>();
  findSettings(mappingAt(document, components), '', found, diagnostics);

  for (const setting of settings) {
    const value = found.get(setting.path);
    if (!value) continue;
    if (setting.movedTo)
      diagnostics.warnings.push(faultAt(value, `is a path from before 4.0; move it to ${setting.movedTo}`));
    applySetting(setting, value, flat, diagnostics);
  }
  return flat;
}

function findSettings(
  parent: Mapping,
  parentPath: string,
  found: Map<string, Tree>,
  diagnostics: Diagnostics,
): void {
  for (const [key, value] of parent.entries) {
    if (isNull(value)) continue;
    const path =
      parentPath + (isComponentKey(key) ? key.replace(/[/_]+/g, '/').replace(/\/$/, '') : `.${key}`);
    const earlier = found.get(path);
    if (earlier) {
      diagnostics.faults.push(faultAt(value, `is given twice, first on line ${earlier.line}`));
    } else if (settings.some((setting) => setting.path === path)) {
      found.set(path, value);
    } else if (knownKeysBelow(path).length === 0) {
      const hint = didYouMean(key, knownKeysBelow(parentPath));
      diagnostics.warnings.push(faultAt(value, `has no effect in Hotdesk${hint}`));
    } else if (value.type === 'mapping') {
      findSettings(value, path, found, diagnostics);
    } else {
      diagnostics.faults.push(faultAt(value, 'must be a mapping of keys to values'));
    }
  }
}

function knownKeysBelow(parentPath: string): string[] {
  return settings
    .filter(({ path }) => path.startsWith(parentPath))
    .flatMap(({ path }) => /^(\/|\.)\w+/.exec(path.slice(parentPath.length))?.[0].replace('.', '') ?? []);
}

function applySetting(
  { flat, convert }: Setting,
  value: Tree,
  config: Mapping,
  diagnostics: Diagnostics,
): void {
  const [first = flat, second] = flat.split('.');
  if (second && !child(config, first)) config.entries.set(first, mappingAt(value));
  const parent = second ? child(config, first) : config;
  const existing = child(parent, second ?? first);
  if (existing) {
    diagnostics.warnings.push(faultAt(value, `is overridden by ${existing.key} on line ${existing.line}`));
    return;
  }
  const converted = convert ? convert(value, diagnostics) : value;
  if (converted && parent?.type === 'mapping') parent.entries.set(second ?? first, converted);
}

/**
 * Keeps the meaning that providers have in VM-Operator: `{}` is an empty list, a user name is the same person at every
 * provider, all share one callback, and a provider without `authorizedRoles` admits nobody.
 */
function providers(value: Tree, { warnings }: Diagnostics): Tree {
  if (value.type === 'mapping' && value.entries.size === 0) return listAt(value, []);
  if (value.type !== 'list') return value;
  const items = value.items.map((provider) => {
    if (provider.type !== 'mapping') return provider;
    const entries = new Map(provider.entries);
    if (!child(provider, 'sharesNames')) entries.set('sharesNames', scalarAt(provider, 'true'));
    if (!child(provider, 'verifyIssuer')) entries.set('verifyIssuer', scalarAt(provider, 'false'));
    if (!child(provider, 'authorizedRoles')) {
      warnings.push(faultAt(provider, 'has no authorizedRoles, so it admits nobody'));
      entries.set('authorizedRoles', listAt(provider, []));
    }
    return mappingAt(provider, [...entries]);
  });
  return listAt(value, items);
}

function publicUrl(value: Tree, { faults }: Diagnostics): Tree | undefined {
  const uri = textOf(value)?.trim();
  if (uri?.endsWith(callbackPath)) return scalarAt(value, uri.slice(0, -callbackPath.length));
  faults.push(faultAt(value, `must be a URL that ends in ${callbackPath}`));
  return undefined;
}

function viewsByRole(value: Tree, { faults }: Diagnostics): Tree {
  const parsed = parseTree(value, z.record(z.string(), z.array(z.string()).nullable()));
  for (const fault of parsed.faults) faults.push(fault);
  const views = (rules: string[]): Tree[] => viewsFromConletRules(rules).map((view) => scalarAt(value, view));
  const result = mappingAt(value);
  for (const [role, rules] of Object.entries(parsed.value ?? {}))
    result.entries.set(role, listAt(value, views(rules ?? [])));
  return result;
}
