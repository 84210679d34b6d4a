/** Builds the facts that the model's pure rules take. */
import { issuedPasswordPatch } from '../../operator/src/model/console/display-secret.ts';
import { parseResource } from '../../operator/src/model/resource/kinds.ts';

export const now = Date.UTC(2030, 0, 1);

/** The VM `desk`, running unless told otherwise. `conditions` lists the conditions that are true. */
export function vmFacts({ state = 'Running', conditions = ['Running'], display = {}, ...rest }: any = {}) {
  const { permissions = [], spec, status = {}, secret, assigningPool } = rest;
  const vm = parseResource('vm', {
    metadata: { name: 'desk' },
    spec: { ...spec, permissions, vm: { state, display } },
    status: { screen: {}, ...status, conditions: conditions.map((type) => ({ type, status: 'True' })) },
  });
  return { vm, secret, assigningPool };
}

const secretOf = ({ metadata, data }: any) =>
  parseResource('secret', { metadata: { name: 'secret', resourceVersion: '7', ...metadata }, data });

/** A display secret, at version 7, whose password Hotdesk generated for this user. */
export const generatedSecret = (user: string, until = now + 10_000) =>
  secretOf(issuedPasswordPatch('generated', { user, at: now, until }, 0));

/** A display secret, at version 7, that an administrator wrote. */
export const staticSecret = (expiry = '') =>
  secretOf({ data: { 'display-password': btoa('static'), 'password-expiry': btoa(expiry) } });
