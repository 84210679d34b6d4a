import { Ajv } from 'ajv';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { root } from '../../../tests/support/processes.ts';
import { jsonSchemas } from './json-schemas.ts';

const read = (path) => readFileSync(join(root, path), 'utf8');
const ajv = new Ajv({ strictTypes: false });
const [config, manifests] = ['config', 'manifests'].map((name) =>
  ajv.compile(JSON.parse(read(`schemas/${name}.schema.json`))),
);
const errorPaths = (validate, value) => (validate(value) ? [] : validate.errors.map((e) => e.instancePath));

const examples = readdirSync(join(root, 'manifests/examples/vms')).flatMap((name) =>
  read(`manifests/examples/vms/${name}`).split('\n---\n'),
);

test('the published schemas are up to date', () => {
  for (const [path, schema] of Object.entries(jsonSchemas())) {
    expect(JSON.parse(read(path)), `${path} is stale. Run "npm run generate"`).toEqual(schema);
  }
});

test('the example manifests are valid, alone and as a List with a Secret', () => {
  const secret = { apiVersion: 'v1', kind: 'Secret', metadata: { name: 's' }, stringData: { a: 'b' } };
  const items = [...examples.map((text) => parse(text)), secret];
  for (const manifest of [...items, { apiVersion: 'v1', kind: 'List', items }]) {
    expect(errorPaths(manifests, manifest)).toEqual([]);
  }
});

test('a misspelt key in a VM or a template is invalid', () => {
  for (const text of examples.filter((each) => !each.includes('kind: VmImage'))) {
    const items = [parse(text.replace('maximumRam', 'maximumRAM'))];
    expect(errorPaths(manifests, { apiVersion: 'v1', kind: 'List', items })[0]).toMatch(
      /^\/items\/0\/spec(\/template)?\/vm$/,
    );
  }
});

test("the example configuration is valid, and so are secrets from a file and VM-Operator's form", () => {
  expect(errorPaths(config, parse(read('manifests/examples/ingress-oidc/config.yaml')))).toEqual([]);
  expect(errorPaths(config, { users: [{ name: 'a', password: { file: 'a' } }], '/Manager': {} })).toEqual([]);
});

test.each([
  [{ prot: 1 }, ''],
  [{ console: { openIn: 'window' } }, '/console/openIn'],
  [{ users: [{ name: 'a', password: 'plain' }] }, '/users/0/password'],
  [{ users: [{ name: 'a', password: { environment: 'A' } }] }, '/users/0/password'],
])('%j is invalid', (value, path) => {
  expect(errorPaths(config, value)).toContain(path);
});
