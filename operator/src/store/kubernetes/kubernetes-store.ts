import type { V1DeleteOptions } from '@kubernetes/client-node';
import { kinds, type Draft, type Kind, type Resource } from '../../model/resource/kinds.ts';
import { applyPatch } from '../merge-patch.ts';
import { ignoring, type PatchMethod, type Selector, type Store, type Watcher } from '../store.ts';
import type { KubeApi } from '../../kubernetes/api.ts';
import { listAll, listAndWatch, type WatchScope } from '../../kubernetes/list-watch.ts';
import { parseLeniently } from './lenient-parse.ts';

function scopeOf<K extends Kind>(kind: K, selector: Selector): WatchScope<Resource<K>> {
  // An installation that was upgraded without its CRDs and its Role goes on working, with no images.
  const isOptional = kind === 'image';
  return { kind: kinds[kind], selector, isOptional, parse: (raw) => parseLeniently(kind, raw) };
}

export class KubernetesStore implements Store {
  /** A silent watch is noticed after about `watchSeconds`. */
  constructor(
    private readonly api: KubeApi,
    private readonly watchSeconds?: number,
  ) {}

  async get<K extends Kind>(kind: K, name: string): Promise<Resource<K> | undefined> {
    const raw = await ignoring('not-found', this.api.call({ method: 'GET', kind: kinds[kind], name }));
    return raw === undefined ? undefined : parseLeniently(kind, raw);
  }

  async list<K extends Kind>(kind: K, selector: Selector = {}): Promise<Resource<K>[]> {
    return (await listAll(this.api, scopeOf(kind, selector))).items;
  }

  watch<K extends Kind>(kind: K, selector: Selector, watcher: Watcher<Resource<K>>): () => void {
    return listAndWatch(this.api, scopeOf(kind, selector), watcher, this.watchSeconds);
  }

  async create<K extends Kind>(kind: K, draft: Draft<K>): Promise<Resource<K>> {
    const body = applyPatch(draft, { apiVersion: kinds[kind].apiVersion, kind: kinds[kind].kind });
    return parseLeniently(kind, await this.api.call({ method: 'POST', kind: kinds[kind], body }));
  }

  readonly patch = this.patchMethod();
  readonly patchStatus = this.patchMethod('status');

  async delete(kind: Kind, name: string, ifVersion?: string): Promise<void> {
    const body: V1DeleteOptions = { preconditions: { resourceVersion: ifVersion } };
    await ignoring('not-found', this.api.call({ method: 'DELETE', kind: kinds[kind], name, body }));
  }

  close(): Promise<void> {
    this.api.close();
    return Promise.resolve();
  }

  private patchMethod(subresource?: string): PatchMethod {
    return async (kind, name, patch: { metadata?: object | null }, resourceVersion) => {
      const body = { ...patch, metadata: { ...patch.metadata, resourceVersion } };
      const raw = await this.api.call({ method: 'PATCH', kind: kinds[kind], name, subresource, body });
      return parseLeniently(kind, raw);
    };
  }
}
