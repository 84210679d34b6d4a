import { validateImage } from '../checkpoint/image.ts';
import { validateDisplaySecret, vmOfSecret } from '../console/display-secret.ts';
import type { Kind, Resource } from './kinds.ts';
import type { FieldFault } from './metadata.ts';
import { validatePool } from '../pool/pool-validation.ts';
import { validateVmSpec } from '../vm/vm-validation.ts';

const inSpec = (faults: FieldFault[]): FieldFault[] =>
  faults.map(({ path, message }) => ({ path: ['spec', ...path], message }));

const validators: { [K in Kind]?: (resource: Resource<K>) => FieldFault[] } = {
  vm: (vm) => inSpec(validateVmSpec(vm.spec)),
  pool: (pool) => inSpec([...validatePool(pool)]),
  image: (image) => inSpec([...validateImage(image)]),
  secret: (secret) => (vmOfSecret(secret) ? validateDisplaySecret(secret) : []),
};

export function validateResource<K extends Kind>(kind: K, resource: Resource<K>): FieldFault[] {
  return resource.metadata.unreadable ?? validators[kind]?.(resource) ?? [];
}
