/** Generates JSON Schemas for editors. They are stricter than `hotdesk check`, which also takes quoted numbers. */
import * as z from 'zod';
import { configSchema } from '../config/config.ts';
import { secretKeys } from '../config/secrets.ts';
import { kinds } from '../model/resource/kinds.ts';
import { stringMap } from '../model/resource/metadata.ts';
import { anchorKey } from '../yaml/yaml-file.ts';

type JsonSchema = z.core.JSONSchema.BaseSchema;

const dialect = 'http://json-schema.org/draft-07/schema#';
const anchors = { [anchorKey.source]: { description: 'This key is ignored, so it can hold YAML anchors.' } };

/** Converts a Zod schema. Like the YAML reader, the result rejects the unknown keys that Zod would only drop. */
function jsonSchema(schema: z.ZodType): JsonSchema {
  const result = z.toJSONSchema(schema, {
    io: 'input',
    target: 'draft-7',
    override: ({ zodSchema, jsonSchema: json }) => {
      if (zodSchema instanceof z.ZodObject) json.additionalProperties ??= false;
    },
  });
  const { $schema, ...rest } = result;
  return rest;
}

const secretSources = [
  z.object({ env: z.string().describe('The environment variable that holds the secret.') }),
  z.object({ file: z.string().describe("The secret's file, relative to the configuration's folder.") }),
].map(jsonSchema);

function configuration(): JsonSchema {
  const schema = jsonSchema(configSchema);
  for (const [list, key] of Object.entries(secretKeys)) {
    // The casts are safe because each list in `secretKeys` is a list of objects.
    const { properties } = (schema.properties?.[list] as JsonSchema).items as Required<JsonSchema>;
    const { description = '', ...text } = properties[key] as JsonSchema;
    properties[key] = { description, anyOf: [text, ...secretSources] };
  }
  const components = { '^[/_]': { description: "A component in VM-Operator's form." } };
  return {
    $schema: dialect,
    title: 'Hotdesk configuration',
    ...schema,
    patternProperties: { ...components, ...anchors },
  };
}

const metadata = z.looseObject({
  name: z.string().describe('The name of the resource, made of a-z, 0-9, "-" and ".".'),
  namespace: z.string().optional().describe('The namespace. It is ignored on one host.'),
  labels: stringMap.optional(),
  annotations: stringMap.optional(),
});
const status = z.unknown().optional().describe('Hotdesk writes the status, and ignores it in a file.');

const bodies = {
  vm: { spec: kinds.vm.schema.shape.spec, status },
  pool: { spec: kinds.pool.schema.shape.spec, status },
  image: { spec: kinds.image.schema.shape.spec, status },
  secret: {
    data: stringMap.optional().describe('Values in base64.'),
    stringData: stringMap.optional().describe('Values as plain text. They override the same keys in data.'),
    type: z.string().optional(),
    immutable: z.boolean().optional(),
  },
};

function whenKind(kind: string, then: JsonSchema): JsonSchema {
  return { if: { required: ['kind'], properties: { kind: { const: kind } } }, then };
}

function manifests(): JsonSchema {
  const cases = (['vm', 'pool', 'image', 'secret'] as const).map((key) => {
    const { apiVersion, kind } = kinds[key];
    const head = { apiVersion: z.literal(apiVersion), kind: z.literal(kind), metadata };
    const schema = jsonSchema(z.object({ ...head, ...bodies[key] }));
    return whenKind(kind, { ...schema, patternProperties: anchors });
  });
  const list = whenKind('List', { properties: { items: { type: 'array', items: { $ref: '#' } } } });
  return {
    $schema: dialect,
    title: 'Hotdesk manifests',
    type: 'object',
    required: ['apiVersion', 'kind'],
    properties: {
      apiVersion: { enum: [kinds.vm.apiVersion, kinds.secret.apiVersion] },
      kind: { enum: [kinds.vm.kind, kinds.pool.kind, kinds.image.kind, kinds.secret.kind, 'List'] },
    },
    allOf: [...cases, list],
  };
}

/** Returns each schema under the path at which it is published, relative to the project's root. */
export function jsonSchemas(): Record<string, JsonSchema> {
  return { 'schemas/config.schema.json': configuration(), 'schemas/manifests.schema.json': manifests() };
}
