// An ESLint rule for the directions in which Hotdesk's folders may import each other. ESLint's own
// no-restricted-imports matches only the text of a path, and so cannot tell where "../" leads.
import { dirname, relative, resolve } from 'node:path';

const root = resolve(import.meta.dirname, '../..');

/** The layers of operator/src, lowest first. A file may import only from its own layer and from lower layers. */
const operatorLayers = [
  /^(model|yaml)\//,
  /^(addresses|log|listen|listeners|loop|file-system|installation|version)\.ts$/,
  /^config\//,
  /^store\/[^/]+$/,
  /^kubernetes\//,
  /^store\/(embedded|kubernetes)\//,
  /^manifests\//,
  /^runner\//,
  /^hosts\//,
  /^preflight\//,
  /^(backup|doctor|image-builder)\//,
  /^operator\.ts$/,
  /^controllers\//,
  /^actions\//,
  /^(on-[^/]+|in-pod|index)\.ts$/,
  /^codegen\//,
];

function operatorViolation(from, to) {
  const paths = [from, to].map((path) => relative('operator/src', path));
  const layers = paths.map((path) => operatorLayers.findIndex((layer) => layer.test(path)));
  if (layers.includes(-1)) {
    return `${paths[layers.indexOf(-1)]} is in no layer. Add its folder to scripts/eslint/boundaries.js.`;
  }
  if (layers[1] > layers[0]) {
    return `${paths[1]} is in a higher layer of the operator. scripts/eslint/boundaries.js lists the layers.`;
  }
}

function frontendViolation(from, to) {
  const [source, target] = [from, to].map((path) => relative('frontend/src', path));
  const [sourceFeature, targetFeature] = [source, target].map((path) => /^features\/[^/]+/.exec(path)?.[0]);
  if (sourceFeature && targetFeature && sourceFeature !== targetFeature) {
    return 'Features never import one another. Move what they share out of features/.';
  }
  if (/^(components|flows)\//.test(source) && /^(features|app)\//.test(target)) {
    return 'Components and flows import nothing from features/ or app/. Pass what they need as a prop.';
  }
  if (source.startsWith('components/ui/') && /^(components\/vm|flows)\//.test(target)) {
    return 'components/ui is generic, and imports nothing from components/vm or flows/.';
  }
}

/** Says why the file `from` may not import the file `to`, if it may not. Both are relative to the root. */
function violation(from, to) {
  const leaves = (folderPattern) => {
    const folder = folderPattern.exec(from)?.[0];
    return folder !== undefined && !to.startsWith(folder);
  };
  if (leaves(/^(frontend|bff|operator)\//)) return 'Reach another workspace only by its package name.';
  if (leaves(/^operator\/src\/(model|yaml)\//))
    return 'model/ and yaml/ import nothing from outside themselves.';
  if (to.includes('/codegen/') && !from.includes('/codegen/')) {
    return 'Only "npm run generate" uses codegen/. It must stay out of the server.';
  }
  if (from.startsWith('operator/')) return operatorViolation(from, to);
  if (from.startsWith('frontend/')) return frontendViolation(from, to);
}

export const boundaries = {
  create(context) {
    const check = ({ source }) => {
      if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
      const target = resolve(dirname(context.filename), source.value);
      const message = violation(relative(root, context.filename), relative(root, target));
      if (message) context.report({ node: source, message });
    };
    return {
      'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': check,
    };
  },
};
