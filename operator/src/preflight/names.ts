/** Finds names and addresses that are given twice, or that lead nowhere. */
import type { Config } from '../config/config.ts';
import { tokenUserName } from '../config/user-names.ts';
import type { ParsedManifest } from '../manifests/manifests.ts';
import { parseResource } from '../model/resource/kinds.ts';
import { masterFault } from '../model/checkpoint/image-rules.ts';
import { firmwareKind, hardDisks } from '../model/vm/machine.ts';
import { locationOf } from '../yaml/tree.ts';
import { parseMemberName, memberName } from '../model/pool/members.ts';
import { didYouMean } from '../yaml/suggest.ts';
import { remark, type Definition, type Remark } from './definition.ts';

export function* sharedIdentities(definitions: Definition[]): Generator<Remark> {
  const owners = new Map<string, Definition>();
  for (const definition of definitions) {
    const { machineUuid, networks } = definition.spec.vm;
    const identities = [
      { value: machineUuid, path: ['machineUuid'] },
      ...networks.map(({ tap }, i) => ({ value: tap?.mac, path: ['networks', i, 'tap', 'mac'] })),
    ];
    for (const { value, path } of identities) {
      if (!value) continue;
      const key = value.toLowerCase().replaceAll('-', ':');
      const owner = owners.get(key);
      const advice = 'Leave it out, and each gets its own';
      if (owner) yield remark(definition.locate('vm', ...path), `${owner.title} has ${value} too. ${advice}`);
      else owners.set(key, definition);
    }
  }
}

export function* takenMemberNames(definitions: Definition[]): Generator<Remark> {
  const pools = new Map(definitions.filter(({ kind }) => kind === 'pool').map((pool) => [pool.name, pool]));
  for (const { kind, name, locate } of definitions) {
    const { pool: poolName = '', number = 0 } = parseMemberName(name) ?? {};
    const pool = kind === 'vm' && name === memberName(poolName, number) && pools.get(poolName);
    if (pool && number >= 1 && number <= pool.count) {
      const message = `${pool.title} needs the name ${name} for a member, and will be one short. Rename the VM`;
      yield remark({ ...locate(), key: 'metadata.name' }, message);
    }
  }
}

/** A pool may be in a file that is not being checked, so only a near miss of a known name counts. */
export function* misspeltPools(definitions: Definition[], pools: string[]): Generator<Remark> {
  for (const { spec, locate } of definitions) {
    for (const [i, pool] of spec.pools.entries()) {
      const hint = pools.includes(pool) ? '' : didYouMean(pool, pools);
      if (hint) yield remark(locate('pools', i), `these files define no pool "${pool}"${hint}`);
    }
  }
}

/** A master or an image may be in a file that is not being checked, so only a near miss of a known name counts. */
export function* imageMismatches(
  manifests: readonly ParsedManifest[],
  definitions: Definition[],
): Generator<Remark> {
  const vms = new Map(definitions.filter(({ kind }) => kind === 'vm').map((vm) => [vm.name, vm]));
  const masters = new Map<string, Definition | undefined>();
  for (const { name, body, document } of manifests.filter(({ kind }) => kind === 'image')) {
    const image = parseResource('image', body);
    const { masterVm } = image.spec;
    const master = vms.get(masterVm);
    const hint = master ? '' : didYouMean(masterVm, [...vms.keys()]);
    const fault = master && masterFault(image, master)?.replace(/\.$/, '');
    const message = fault ?? (hint && `these files define no VM "${masterVm}"${hint}`);
    if (message) yield remark(locationOf(document, ['spec', 'masterVm']), message, !!fault);
    masters.set(name, master);
  }
  for (const { spec, locate } of definitions) {
    const disks = hardDisks(spec.vm).filter(({ image }) => image);
    const [name = '', position = 0] = [disks[0]?.image, disks.at(-1)?.position];
    const [at, master] = [locate('vm', 'disks', position, 'image'), masters.get(name)];
    const hint = name && !masters.has(name) ? didYouMean(name, [...masters.keys()]) : '';
    if (hint) yield remark(at, `these files define no VmImage "${name}"${hint}`);
    if (!master) continue;
    if (disks.length > hardDisks(master.spec.vm).length)
      yield remark(at, `${master.title} has fewer hard disks than name its image here`);
    if (firmwareKind(master.spec.vm.firmware) !== firmwareKind(spec.vm.firmware))
      yield remark(
        locate('vm', 'firmware'),
        `${master.title} has ${master.spec.vm.firmware}, so its image may not boot with ${spec.vm.firmware}`,
      );
  }
}

/** Without a provider every user and role is known. A grant may be for someone yet to come, so only a near miss counts. */
export function* misspeltGrants(
  manifests: readonly ParsedManifest[],
  config: Config | undefined,
): Generator<Remark> {
  if (!config || config.providers.length > 0) return;
  const known = {
    user: [
      ...config.users.map(({ name }) => name),
      ...config.apiTokens.map(({ name }) => tokenUserName(name)),
    ],
    role: [
      ...new Set(
        [...Object.values(config.rolesByUser), ...config.apiTokens.map(({ roles }) => roles)].flat(),
      ),
    ],
  };
  for (const { kind, body, document } of manifests) {
    if (kind !== 'vm' && kind !== 'pool' && kind !== 'image') continue;
    for (const [i, grant] of parseResource(kind, body).spec.permissions.entries()) {
      const key = grant.user ? 'user' : 'role';
      const name = grant[key] ?? '';
      const hint = known[key].includes(name) ? '' : didYouMean(name, known[key]);
      if (hint)
        yield remark(
          locationOf(document, ['spec', 'permissions', i, key]),
          `the configuration has no ${key} "${name}"${hint}`,
        );
    }
  }
}
