import { basename } from 'node:path';
import * as z from 'zod';
import { hasCode } from '../file-system.ts';
import { formatFault } from '../yaml/fault.ts';
import { isRecreatedByOwner } from './owned-resources.ts';
import type { Manifest } from './manifests.ts';
import { messageOf, type Log } from '../log.ts';
import { Loop } from '../loop.ts';
import { kinds, type Draft, type Kind, type Resource } from '../model/resource/kinds.ts';
import { apiGroup } from '../model/resource/metadata.ts';
import { applyPatch, isObject, patchBetween, type JsonObject } from '../store/merge-patch.ts';
import type { Store } from '../store/store.ts';
import { ManifestFiles } from './manifest-files.ts';

const appliedFrom = `${apiGroup}/applied-from`;
const lastApplied = `${apiGroup}/last-applied`;
const appliedKinds = ['secret', 'image', 'vm', 'pool'] as const satisfies Kind[];

/** A resource is deleted only after its manifest has been gone for this long, as an editor may be saving the file. */
const pruneDelayMs = 1000;

/** People change these fields in the portal, so a manifest overwrites each only when its own value changes. */
const portalFields = { spec: { vm: { state: null, currentCpus: null, currentRam: null } } };

/** Merges two patches, and `top` wins. Unlike `applyPatch`, this keeps the nulls. */
function overlay(base: JsonObject, top: JsonObject): JsonObject {
  const entries = Object.entries(top).map(([key, value]): [string, unknown] => {
    const baseValue = base[key];
    return [key, isObject(value) && isObject(baseValue) ? overlay(baseValue, value) : value];
  });
  return { ...base, ...Object.fromEntries(entries) };
}

/** Like `kubectl apply`, the patch sets what the manifest holds, and removes what only its `last` version held. */
function patchForApply(last: JsonObject, body: JsonObject): JsonObject {
  const isVm = isObject(body.spec) && isObject(body.spec.vm);
  return overlay(isVm ? applyPatch(body, portalFields) : body, patchBetween(last, body) ?? {});
}

/** Applies a folder of manifests to the Store as it changes. A faulty file leaves its resources as they were. */
export class ManifestFolder {
  private readonly loop = new Loop(
    () => this.apply(),
    (error) => this.log.error(`Cannot apply the manifests in ${this.path}: ${messageOf(error)}`),
  );
  private readonly files: ManifestFiles;
  private reported = new Set<string>();
  private absentSince = new Map<string, number>();

  constructor(
    private readonly path: string,
    private readonly store: Store,
    private readonly log: Log,
  ) {
    this.files = new ManifestFiles(path, () => this.loop.runIn(100));
  }

  async start(): Promise<void> {
    await this.apply().catch((error: unknown) => {
      const cause = hasCode(error, 'ENOENT') ? 'there is no such folder. Make it first' : messageOf(error);
      throw new Error(`Cannot apply the manifests in ${this.path}: ${cause}`);
    });
  }

  async stop(): Promise<void> {
    await this.loop.stop();
    this.files.close();
  }

  private async apply(): Promise<void> {
    const files = await this.files.read();
    const isRecreated = isRecreatedByOwner([...files.values()].flatMap(({ manifests }) => manifests));
    const errors: string[] = [];
    const warnings: string[] = [];
    const faultyFiles = new Set<string>();
    const desired = new Map<string, Manifest>();
    for (const [file, read] of files) {
      for (const fault of read.faults) errors.push(formatFault(fault));
      for (const warning of read.warnings) warnings.push(formatFault(warning));
      if (read.faults.length > 0) faultyFiles.add(file);
      for (const manifest of read.manifests.filter((manifest) => !isRecreated(manifest))) {
        const id = `${manifest.kind}/${manifest.name}`;
        const earlier = desired.get(id);
        const source =
          earlier && (await this.store.get(manifest.kind, manifest.name))?.metadata.annotations[appliedFrom];
        // If a resource is defined twice, the file from which it was last applied wins.
        const [kept, rejected] = !earlier || source === file ? [manifest, earlier] : [earlier, manifest];
        desired.set(id, kept);
        if (!rejected) continue;
        const message = `${kinds[kept.kind].kind} ${kept.name} is already defined in ${kept.file}:${kept.line}`;
        errors.push(formatFault({ ...rejected, key: 'metadata.name', message }));
      }
    }
    // Secrets and images come first so that no VM starts without them, and pools last so that no member takes a VM's name.
    for (const kind of appliedKinds) {
      for (const manifest of desired.values()) {
        if (manifest.kind !== kind) continue;
        await this.applyManifest(manifest).catch((error: unknown) => {
          errors.push(formatFault({ ...manifest, key: 'metadata.name', message: messageOf(error) }));
          this.loop.runIn(5000);
        });
      }
    }
    for (const text of errors) if (!this.reported.has(text)) this.log.error(text);
    for (const text of warnings) if (!this.reported.has(text)) this.log.warn(text);
    this.reported = new Set([...errors, ...warnings]);
    // A deleted file's resources stay while any file is faulty, as their manifests may have moved to that file.
    await this.prune(
      (id, file) =>
        desired.has(id) || faultyFiles.has(file) || (files.get(file)?.isTruncated ?? faultyFiles.size > 0),
    );
  }

  private async applyManifest({ kind, name, body, file }: Manifest): Promise<void> {
    const annotations = { [appliedFrom]: basename(file), [lastApplied]: JSON.stringify(body) };
    const current = await this.store.get(kind, name);
    // The cast is safe because the Store validates each draft.
    const draft = applyPatch(body, { metadata: { annotations } }) as Draft<Kind>;
    if (!current) return void (await this.store.create(kind, draft));
    const owner = kind === 'vm' && current.metadata.ownerReferences[0];
    if (owner) throw new Error(`the pool ${owner.name} has made a VM of this name. Choose another`);
    const last = current.metadata.annotations;
    if (last[lastApplied] === annotations[lastApplied] && last[appliedFrom] === annotations[appliedFrom])
      return;
    const patch = patchForApply(z.looseObject({}).parse(JSON.parse(last[lastApplied] ?? '{}')), body);
    await this.store.patch(kind, name, overlay(patch, { metadata: { annotations } }));
  }

  private async prune(shouldKeep: (id: string, file: string) => boolean): Promise<void> {
    const absentSince = new Map<string, number>();
    for (const kind of appliedKinds) {
      const resources: Resource<Kind>[] = await this.store.list(kind);
      for (const { metadata } of resources) {
        const id = `${kind}/${metadata.name}`;
        const file = metadata.annotations[appliedFrom];
        if (file === undefined || shouldKeep(id, file)) continue;
        const since = this.absentSince.get(id) ?? Date.now();
        if (Date.now() - since < pruneDelayMs) {
          absentSince.set(id, since);
          this.loop.runIn(pruneDelayMs);
        } else {
          await this.store.delete(kind, metadata.name);
          this.log.info(`Removed ${kinds[kind].kind} ${metadata.name}, as ${file} no longer defines it`);
        }
      }
    }
    this.absentSince = absentSince;
  }
}
