import * as z from 'zod';
import { apiVersion, metadataSchema, stringMap } from './metadata.ts';
import { imageSchema } from '../checkpoint/image.ts';
import { poolSchema, requestSchema } from '../pool/pool.ts';
import { vmSchema } from '../vm/vm.ts';

/** A Kubernetes Secret. The values in `data` are in base64. */
const secretSchema = z.object({ metadata: metadataSchema, data: stringMap.default({}) });

/** A record is something that the portal stores, such as a person's chosen tiles. On Kubernetes it is a ConfigMap. */
const recordSchema = z.object({ metadata: metadataSchema, data: stringMap.default({}) });

export const kinds = {
  vm: { apiVersion, kind: 'VirtualMachine', plural: 'vms', schema: vmSchema },
  pool: { apiVersion, kind: 'VmPool', plural: 'vmpools', schema: poolSchema },
  request: { apiVersion, kind: 'VmRequest', plural: 'vmrequests', schema: requestSchema },
  image: { apiVersion, kind: 'VmImage', plural: 'vmimages', schema: imageSchema },
  secret: { apiVersion: 'v1', kind: 'Secret', plural: 'secrets', schema: secretSchema },
  record: { apiVersion: 'v1', kind: 'ConfigMap', plural: 'configmaps', schema: recordSchema },
} as const;

export type Kind = keyof typeof kinds;
export type Resource<K extends Kind> = z.output<(typeof kinds)[K]['schema']>;
/** A resource as it is given to the Store, in which fields with defaults may be left out. */
export type Draft<K extends Kind> = z.input<(typeof kinds)[K]['schema']>;
export type Secret = Resource<'secret'>;

export function parseResource<K extends Kind>(kind: K, raw: unknown): Resource<K> {
  // The cast is needed because TypeScript cannot see that the schema of kind K gives a resource of kind K.
  return kinds[kind].schema.parse(raw) as Resource<K>;
}
