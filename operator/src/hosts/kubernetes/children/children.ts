/**
 * Watches and writes a VM's children: the Kubernetes objects that the Host creates for it. The caches hold the children
 * of thousands of VMs, so the schemas here keep only the fields that are read, and fill in defaults.
 */
import type * as k8s from '@kubernetes/client-node';
import * as z from 'zod';
import { label, metadataSchema } from '../../../model/resource/metadata.ts';
import type { ApiKind, Call, KubeApi } from '../../../kubernetes/api.ts';
import { listAndWatch } from '../../../kubernetes/list-watch.ts';
import { isStoreError, StoreError, ignoring } from '../../../store/store.ts';
import { WatchCache } from '../../../store/watch-cache.ts';

const reasonSchema = z.object({ reason: z.string().optional(), message: z.string().optional() });
export const childSchema = z.object({ metadata: metadataSchema });

const containerStateSchema = z.object({
  waiting: reasonSchema.optional(),
  running: z.object({}).optional(),
  terminated: reasonSchema.extend({ exitCode: z.number() }).optional(),
}) satisfies z.ZodType<k8s.V1ContainerState>;

const podSchema = childSchema.extend({
  spec: z.object({
    nodeName: z.string().optional(),
    hostNetwork: z.boolean().default(false),
    tolerations: z.array(z.looseObject({ key: z.string().optional() })).default([]),
  }),
  status: reasonSchema
    .extend({
      phase: z.string().optional(),
      hostIP: z.string().optional(),
      podIPs: z.array(z.object({ ip: z.string() })).default([]),
      conditions: z.array(reasonSchema.extend({ type: z.string(), status: z.string() })).default([]),
      containerStatuses: z.array(z.object({ state: containerStateSchema })).default([]),
    })
    .prefault({}),
});

const claimSchema = childSchema.extend({
  spec: z.object({
    volumeMode: z.string().optional(),
    resources: z.object({ requests: z.object({ storage: z.string() }) }),
  }),
  status: z
    .object({ phase: z.string().optional(), capacity: z.object({ storage: z.string() }).optional() })
    .default({}),
});

const serviceSchema = childSchema.extend({
  spec: z.object({ ports: z.array(z.looseObject({ port: z.number() })).default([]) }),
});

const roleSchema = childSchema.extend({ rules: z.unknown() });

export type WatchedPod = z.output<typeof podSchema>;
export type WatchedClaim = z.output<typeof claimSchema>;

/** What a builder returns: an object of one of the API's types, in which the name is not optional. */
export type Named<T> = T & { metadata: { name: string } };

/** The watched children of one kind. `Full` is the API's type of that kind, and `T` the part that is cached. */
export class Children<Full, T extends z.output<typeof childSchema>> extends WatchCache<T> {
  constructor(
    private readonly api: KubeApi,
    private readonly mayAct: () => boolean,
    readonly kind: ApiKind,
    private readonly schema: z.ZodType<T>,
    isOptional = false,
  ) {
    const selector = { labels: { [label.name]: 'vm-runner' } };
    const parse = (raw: unknown): T => schema.parse(raw);
    super((watcher) => listAndWatch(api, { kind, selector, parse, isOptional }, watcher));
  }

  async create(desired: Named<Full>): Promise<T> {
    const { kind } = this;
    const body = { apiVersion: kind.apiVersion, kind: kind.kind, ...desired };
    try {
      return this.cacheResponse(await this.write({ method: 'POST', kind, body }));
    } catch (error) {
      if (!isStoreError(error, 'exists')) throw error;
      // Either the watch has not delivered the object yet, or the object lacks the label and is not Hotdesk's.
      const { name } = desired.metadata;
      const query = { fieldSelector: `metadata.name=${name}` };
      const { items } = z
        .object({ items: z.array(this.schema) })
        .parse(await this.api.call({ method: 'GET', kind, query }));
      if (!items[0]) throw error;
      if (items[0].metadata.labels[label.name] === 'vm-runner') return this.recordWrite(items[0]);
      throw new Error(
        `The ${kind.kind} ${name} exists without the label ${label.name}=vm-runner. Label or remove it`,
        { cause: error },
      );
    }
  }

  /** Sends a merge patch, on condition that the child has not changed since it was cached. */
  async patch(child: T, patch: { metadata?: object } & Record<string, unknown>): Promise<T> {
    const { name, resourceVersion } = child.metadata;
    const body = { ...patch, metadata: { ...patch.metadata, resourceVersion } };
    return this.cacheResponse(await this.write({ method: 'PATCH', kind: this.kind, name, body }));
  }

  async delete(child: T, gracePeriodSeconds?: number): Promise<void> {
    const { name, uid } = child.metadata;
    const body: k8s.V1DeleteOptions = { preconditions: { uid }, gracePeriodSeconds };
    await ignoring('not-found', this.write({ method: 'DELETE', kind: this.kind, name, body }));
  }

  /** No write to a child is conditional on the VM's version, so a replica that has lost the Lease must not send any. */
  private write(call: Call): Promise<unknown> {
    const guard = (): void => {
      if (!this.mayAct()) throw new StoreError('unreachable', 'this replica may not act just now');
    };
    return this.api.call({ ...call, guard });
  }

  private cacheResponse(raw: unknown): T {
    return this.recordWrite(this.schema.parse(raw));
  }
}

export const coreKind = (kind: string): ApiKind => ({
  apiVersion: 'v1',
  kind,
  plural: `${kind.toLowerCase()}s`,
});
const rbacKind = (kind: string): ApiKind => ({
  ...coreKind(kind),
  apiVersion: 'rbac.authorization.k8s.io/v1',
});

export type AllChildren = {
  pods: Children<k8s.V1Pod, WatchedPod>;
  claims: Children<k8s.V1PersistentVolumeClaim, WatchedClaim>;
  services: Children<k8s.V1Service, z.output<typeof serviceSchema>>;
  accounts: Children<k8s.V1ServiceAccount, z.output<typeof childSchema>>;
  roles: Children<k8s.V1Role, z.output<typeof roleSchema>>;
  bindings: Children<k8s.V1RoleBinding, z.output<typeof childSchema>>;
};

export function watchChildren(api: KubeApi, mayAct: () => boolean): AllChildren {
  return {
    pods: new Children(api, mayAct, coreKind('Pod'), podSchema),
    claims: new Children(api, mayAct, coreKind('PersistentVolumeClaim'), claimSchema),
    services: new Children(api, mayAct, coreKind('Service'), serviceSchema),
    accounts: new Children(api, mayAct, coreKind('ServiceAccount'), childSchema),
    roles: new Children(api, mayAct, rbacKind('Role'), roleSchema),
    bindings: new Children(api, mayAct, rbacKind('RoleBinding'), childSchema),
  };
}
