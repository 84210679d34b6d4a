import { connectionFile, fileValidUntil } from '../../model/console/connection-file.ts';
import {
  validateDisplaySecret,
  passwordExpiresAt,
  hasStaticPassword,
  isPasswordConfirmed,
  issuedPasswordPatch,
  issuanceOf,
  passwordOf,
  randomPassword,
} from '../../model/console/display-secret.ts';
import { describeFaults } from '../../model/resource/metadata.ts';
import type { Person } from '../../model/access/person.ts';
import { enforce, Refusal } from '../../model/access/refusal.ts';
import { spicePortOf } from '../../model/vm/spice-port.ts';
import type { Operator } from '../../operator.ts';
import { writeStatus } from '../../store/write-status.ts';
import { recordPerson, requireSynced, runAction } from '../run-action.ts';
import { gatewayUrl } from './gateway.ts';
import { requireActionTarget, type AuthorizedVm } from '../vms.ts';
import { waitForVm } from '../wait-for-vm.ts';

const confirmTimeoutMs = 10_000;
/** How long the connection file can be downloaded when the VM has a static password, or none. */
const requestLifetimeMs = 10 * 60_000;
/** On a tablet no viewer opens by itself: the person has to find the file, and perhaps an app for it. */
const minMobileValidityMs = 5 * 60_000;

export function authorizeConsole(
  operator: Operator,
  person: Person,
  name: string,
  take: boolean,
): AuthorizedVm {
  const authorized = requireActionTarget(operator, person, name);
  enforce(authorized.verdicts.console);
  if (authorized.occupant && !take)
    throw new Refusal('confirm-take', `${name} is in use by ${authorized.occupant.user || 'someone else'}.`);
  return authorized;
}

async function waitForRunner<T>(operator: Operator, name: string, read: () => T | undefined): Promise<T> {
  const answer = await waitForVm(operator, name, confirmTimeoutMs, read);
  if (answer !== undefined) return answer;
  const message = `The runner of ${name} did not confirm the console's password. Try again, or restart the VM.`;
  throw new Refusal('runner-silent', message);
}

function checkSecret({ vm, secret }: AuthorizedVm): void {
  const { name } = vm.metadata;
  const faults = secret && describeFaults(validateDisplaySecret(secret));
  if (faults) throw new Refusal('bad-secret', `The display secret of ${name} is faulty: ${faults}.`);
  const needsPassword = !!secret || vm.spec.vm.display.spice.generateSecret;
  if (needsPassword === (vm.status.displayPasswordSerial === -1)) {
    const change = needsPassword ? 'gained' : 'lost';
    throw new Refusal(
      'restart-needed',
      `${name} has ${change} its display secret since it started. Stop and start it.`,
    );
  }
  if (needsPassword && !secret)
    throw new Refusal('runner-silent', `${name} has no display secret yet. Try again.`);
}

/** Returns the password: a new one for this person, or else the static one, for which their request is recorded. */
async function preparePassword(
  operator: Operator,
  person: Person,
  authorized: AuthorizedVm,
  isMobile: boolean,
): Promise<string | undefined> {
  const { resources, config } = operator;
  const { vm, secret } = authorized;
  const now = Date.now();
  checkSecret(authorized);
  if (secret && !hasStaticPassword(vm, secret, now)) {
    const validityMs = Math.max(config().console.passwordValidity * 1000, isMobile ? minMobileValidityMs : 0);
    const issuance = { user: person.name, at: now, until: now + validityMs, isMobile };
    const patch = issuedPasswordPatch(randomPassword(), issuance, vm.status.displayPasswordSerial);
    return passwordOf(await resources.secrets.patch(secret, patch));
  }
  const others = vm.status.consoleClaims.filter(
    ({ user, until }) => user !== person.name && Date.parse(until) > now,
  );
  const request = { user: person.name, until: new Date(now + requestLifetimeMs).toISOString() };
  await writeStatus(resources.vms, vm, { consoleClaims: [...others.slice(-50), request] });
  return secret && passwordOf(secret);
}

/** Prepares a VM's console for this person's viewer. Resolves with the password's expiry once QEMU accepts it. */
export async function openConsole(
  operator: Operator,
  person: Person,
  name: string,
  take: boolean,
  isMobile = false,
): Promise<number> {
  // Access is checked again at each step, because someone else may connect or be assigned the VM meanwhile.
  const authorize = (): AuthorizedVm => authorizeConsole(operator, person, name, take);
  const password = await runAction(operator, async () => {
    authorize();
    await recordPerson(operator, person);
    return preparePassword(operator, person, authorize(), isMobile);
  });

  const { vm, secret, evictsViewer } = await waitForRunner(operator, name, () => {
    const authorized = authorize();
    if (!authorized.secret) return password === undefined ? authorized : undefined;
    // If a later request by the same person has replaced the password, the newer password serves both requests.
    if (passwordOf(authorized.secret) !== password && issuanceOf(authorized.secret)?.user !== person.name)
      throw new Refusal('in-use', `Someone else has just opened the console of ${name}.`);
    return isPasswordConfirmed(authorized.vm, authorized.secret) ? authorized : undefined;
  });

  // Disconnect the other person's viewer only now that its password is replaced, or it could reconnect.
  if (evictsViewer) {
    const { status } = await runAction(operator, () => {
      const current = authorize().vm;
      return writeStatus(operator.resources.vms, current, { dropsAsked: current.status.dropsAsked + 1 });
    });
    const isEvicted = (): true | undefined =>
      authorize().vm.status.dropsDone >= status.dropsAsked || undefined;
    await waitForRunner(operator, name, isEvicted);
  }
  return secret ? passwordExpiresAt(vm, secret, Date.now()) : Infinity;
}

/** The `.vv` file for a person who has just called `openConsole`. This writes nothing, so it can be repeated. */
export async function consoleFile(
  operator: Operator,
  person: Person,
  name: string,
  portalHost: string,
): Promise<string> {
  requireSynced(operator);
  let authorized = authorizeConsole(operator, person, name, true);
  if (fileValidUntil(authorized, person.name, Date.now()) === undefined) {
    // Another replica may have opened the console, and this replica's watch may not have delivered that yet.
    await operator.resources.refresh(name);
    authorized = authorizeConsole(operator, person, name, true);
  }
  const until = fileValidUntil(authorized, person.name, Date.now());
  if (until === undefined) {
    throw new Refusal(
      'file-expired',
      `You have no valid connection file for ${name}. Open the desktop again.`,
    );
  }
  const { vm, secret } = authorized;
  const { spice } = vm.spec.vm.display;
  const { consoleTls, certificate } = vm.status;
  const port = spicePortOf(vm);
  const host = spice.server ?? (await operator.consoles.viewerAddress(vm, portalHost));
  const ticket = { vm: name, uid: vm.metadata.uid, user: person.name, target: `${host}:${port}`, until };
  return connectionFile({
    title: name,
    host,
    port,
    certificate: consoleTls ? certificate : undefined,
    password: secret && passwordOf(secret),
    proxy: spice.proxyUrl ?? (await gatewayUrl(operator, ticket, portalHost)),
    deleteFile: operator.config().console.deleteConnectionFile,
  });
}
