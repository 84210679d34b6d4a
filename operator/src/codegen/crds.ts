/** Generates the CustomResourceDefinitions of Hotdesk's API group from the Zod schemas in `kinds`. */
import type { V1CustomResourceColumnDefinition, V1CustomResourceSubresources } from '@kubernetes/client-node';
import * as z from 'zod';
import { kinds, type Kind } from '../model/resource/kinds.ts';
import { apiGroup, apiVersion } from '../model/resource/metadata.ts';
import { celRules, type CelRule } from './cel-rules.ts';
import { isObject } from '../store/merge-patch.ts';

type JsonSchema = z.core.JSONSchema.JSONSchema;
type OwnKind = { [K in Kind]: (typeof kinds)[K]['apiVersion'] extends typeof apiVersion ? K : never }[Kind];

/** The part of OpenAPI that Kubernetes calls a structural schema. */
export interface Structural {
  description?: string;
  type?: string;
  nullable?: true;
  enum?: unknown[];
  default?: unknown;
  required?: string[];
  properties?: Record<string, Structural>;
  additionalProperties?: Structural;
  items?: Structural;
  maxItems?: number;
  'x-kubernetes-int-or-string'?: true;
  'x-kubernetes-preserve-unknown-fields'?: true;
  'x-kubernetes-validations'?: CelRule[];
}

interface KindDetails {
  descriptions: { kind: string; spec: string; status?: string };
  subresources: V1CustomResourceSubresources;
  /** The columns of `kubectl get`. A column with a priority shows only with `-o wide`. */
  columns: V1CustomResourceColumnDefinition[];
}

const condition = (type: string): string => `.status.conditions[?(@.type=="${type}")]`;
const age = { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' };

const kindDetails: Record<OwnKind, KindDetails> = {
  vm: {
    descriptions: {
      kind: 'A virtual desktop, run by QEMU.',
      spec: 'The desired state of the VM.',
      status: 'The observed state of the VM. Hotdesk writes it.',
    },
    subresources: { status: {} },
    columns: [
      { name: 'State', type: 'string', jsonPath: '.spec.vm.state' },
      { name: 'Running', type: 'string', jsonPath: `${condition('Running')}.status` },
      { name: 'Node', type: 'string', jsonPath: '.status.nodeName' },
      { name: 'Holder', type: 'string', jsonPath: '.status.assignment.user' },
      { name: 'Console', type: 'string', jsonPath: '.status.consoleUser', priority: 1 },
      { name: 'Failure', type: 'string', jsonPath: `${condition('Failed')}.message`, priority: 1 },
      age,
    ],
  },
  pool: {
    descriptions: {
      kind: 'A group of VMs that are assigned to users on request.',
      spec: 'Who may get a VM from the pool, for how long, and how the pool creates its members.',
      status:
        'The observed state of the pool, with counts of its members and waiting users. Hotdesk writes it.',
    },
    subresources: {
      status: {},
      scale: { specReplicasPath: '.spec.size', statusReplicasPath: '.status.size' },
    },
    columns: [
      ...['Size', 'Free', 'Warm', 'Assigned', 'Waiting'].map((name) => ({
        name,
        type: 'integer',
        jsonPath: `.status.${name.toLowerCase()}`,
      })),
      age,
    ],
  },
  image: {
    descriptions: {
      kind: "The versions of a master VM's disks, with which other VMs begin.",
      spec: 'The master, and who may publish it.',
      status: 'The versions, and which of them is current. Hotdesk writes it.',
    },
    subresources: { status: {} },
    columns: [
      { name: 'Master', type: 'string', jsonPath: '.spec.masterVm' },
      { name: 'Current', type: 'integer', jsonPath: '.status.current' },
      { name: 'Failure', type: 'string', jsonPath: '.status.failure.message', priority: 1 },
      age,
    ],
  },
  request: {
    descriptions: {
      kind: "A user's place in a pool's waiting line. Hotdesk creates and deletes it.",
      spec: 'The waiting user and the pool.',
    },
    subresources: {},
    columns: [
      { name: 'Pool', type: 'string', jsonPath: '.spec.pool' },
      { name: 'User', type: 'string', jsonPath: '.spec.user' },
      age,
    ],
  },
};

function objectShape(schema: JsonSchema, path: string): Structural {
  // Unknown fields are preserved, because VM-Operator's objects may have some and a rollback to it needs them.
  const shape: Structural = { type: 'object', 'x-kubernetes-preserve-unknown-fields': true };
  if (!schema.properties) {
    const values = structural(schema.additionalProperties, `${path}.*`);
    return values.type || values['x-kubernetes-int-or-string']
      ? { ...shape, additionalProperties: values }
      : shape;
  }
  const properties: Record<string, Structural> = {};
  const required: string[] = [];
  for (const [name, property] of Object.entries(schema.properties)) {
    const field = structural(property, `${path}.${name}`);
    properties[name] = field;
    if (!schema.required?.includes(name)) continue;
    // If {} is valid for a required field, default to it: the API server then rejects less, and Zod can still parse.
    if (field.properties && !field.required) field.default = {};
    else required.push(name);
  }
  return { ...shape, ...(required.length > 0 && { required }), properties };
}

function unionShape(members: JsonSchema[], path: string): Structural {
  const [first, ...others] = members.filter(({ type }) => type !== 'null');
  const nullable = members.some(({ type }) => type === 'null') ? { nullable: true as const } : {};
  if (others.length === 0) return { ...structural(first, path), ...nullable };
  if ([first, ...others].every((member) => /^(string|number|integer)$/.test(String(member?.type))))
    return { 'x-kubernetes-int-or-string': true, ...nullable };
  // A field with no type takes any value, and Hotdesk itself refuses those that are neither text nor a mapping.
  if ([first, ...others].every((member) => /^(string|object)$/.test(String(member?.type))))
    return { 'x-kubernetes-preserve-unknown-fields': true };
  throw new Error(`${path}: a CRD cannot express this union. Use optional fields instead`);
}

function shapeOf(schema: JsonSchema, path: string): Structural {
  const { type, anyOf = schema.oneOf } = schema;
  if (anyOf) return unionShape(anyOf, path);
  if (Array.isArray(type)) {
    const members = type.map((member) => ({ ...schema, type: member }));
    return unionShape(members, path);
  }
  if (type === undefined) return { 'x-kubernetes-preserve-unknown-fields': true };
  if (type === 'object') return objectShape(schema, path);
  if (type === 'array') {
    const items = structural(schema.items, `${path}[]`);
    // The API server refuses a CEL rule over a list of unbounded length. No real resource comes near this bound.
    return { type, items, ...(items.properties && path.includes('.spec.') && { maxItems: 100_000 }) };
  }
  return { type, ...(schema.enum && { enum: schema.enum }) };
}

function structural(input: unknown, path: string): Structural {
  const schema: JsonSchema = isObject(input) ? input : {};
  return {
    ...(schema.description !== undefined && { description: schema.description }),
    ...(schema.default !== undefined && { default: schema.default }),
    ...shapeOf(schema, path),
  };
}

/** Converts the input side of a Zod schema. `name` is the start of the field paths in error messages. */
export function structuralSchema(schema: z.ZodType, name: string): Structural {
  return structural(z.toJSONSchema(schema, { io: 'input' }), name);
}

function resourceSchema(key: OwnKind): Structural {
  const { kind, schema } = kinds[key];
  const { kind: description, ...fieldDescriptions } = kindDetails[key].descriptions;
  // Kubernetes has its own schema for metadata, and allows no other.
  const resource = z.object({ ...schema.shape, metadata: z.unknown() });
  const fields = { ...structuralSchema(resource, kind).properties };
  for (const [name, text] of Object.entries(fieldDescriptions)) {
    if (fields[name]) fields[name] = { description: text, ...fields[name] };
  }
  const rules = celRules(key);
  // The root does not preserve unknown fields. It has none, and `kubectl explain` before 1.27 would show nothing.
  return {
    description,
    type: 'object',
    properties: {
      apiVersion: { type: 'string' },
      kind: { type: 'string' },
      ...fields,
      metadata: { type: 'object' },
    },
    ...(rules.length > 0 && { 'x-kubernetes-validations': rules }),
  };
}

function crd(key: OwnKind) {
  const { kind, plural } = kinds[key];
  const { subresources, columns } = kindDetails[key];
  const version = {
    name: apiVersion.slice(apiGroup.length + 1),
    served: true,
    storage: true,
    subresources,
    additionalPrinterColumns: columns,
    schema: { openAPIV3Schema: resourceSchema(key) },
  };
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${apiGroup}` },
    spec: {
      group: apiGroup,
      scope: 'Namespaced',
      names: { kind, listKind: `${kind}List`, plural, singular: plural.replace(/s$/, '') },
      versions: [version] as const,
    },
  };
}

export type Crd = ReturnType<typeof crd>;

export function crds(): Crd[] {
  return Object.keys(kinds)
    .filter((key): key is OwnKind => key in kindDetails)
    .map(crd);
}
