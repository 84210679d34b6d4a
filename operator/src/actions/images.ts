import { randomUUID } from 'node:crypto';
import { viewsOf } from '../config/views-by-role.ts';
import { manageImageVerdict, publishVerdict, renewVerdict } from '../model/access/checkpoint-access.ts';
import type { Person } from '../model/access/person.ts';
import { enforce, Refusal, type Verdict } from '../model/access/refusal.ts';
import { isBehind } from '../model/checkpoint/image-rules.ts';
import type { Image } from '../model/checkpoint/image.ts';
import { awaitsRenewal, wipingStatus } from '../model/pool/renewal.ts';
import { needsWipe, wipesAfterHolder } from '../model/pool/members.ts';
import { sortedNames } from '../model/resource/metadata.ts';
import type { Vm } from '../model/vm/vm.ts';
import type { Operator } from '../operator.ts';
import { writeStatus } from '../store/write-status.ts';
import { runAction } from './run-action.ts';
import { authorizeVm, type AuthorizedVm } from './vms.ts';

export interface AuthorizedImage {
  image: Image;
  master: Vm | undefined;
  /** The master as this person may use it. Undefined if they have no permission on it. */
  ownMaster: AuthorizedVm | undefined;
  /** The VMs that name the image or stand on it. */
  vms: Vm[];
  /** `followsUnasked` is true for a member that moves to the current version without anyone's doing. */
  behind: { vm: Vm; followsUnasked: boolean; renew: Verdict }[];
  verdicts: Record<'publish' | 'manage', Verdict>;
}

/** An image exists only for those who may publish it, and for people with the fleet view. */
function isVisible({ config }: Operator, person: Person, image: Image): boolean {
  return manageImageVerdict(image, person).allowed || viewsOf(config(), person).fleet;
}

export function visibleImageNames(operator: Operator, person: Person): string[] {
  return sortedNames(operator.resources.images.all().filter((image) => isVisible(operator, person, image)));
}

export function requireImage(operator: Operator, person: Person, name: string): AuthorizedImage {
  const { resources } = operator;
  const image = resources.images.get(name);
  if (!image || !isVisible(operator, person, image))
    throw new Refusal('not-found', `There is no image ${name} that you may see.`);
  const [master, vms] = [resources.vms.get(image.spec.masterVm), resources.vmsOfImage(name)];
  const manage = manageImageVerdict(image, person);
  const behind = vms
    .map((vm) => resources.facts(vm))
    .filter((member) => member.image === image && isBehind(member))
    .map((member) => ({
      vm: member.vm,
      followsUnasked: awaitsRenewal(member) || wipesAfterHolder(member) || needsWipe(member),
      renew: manage.allowed ? renewVerdict(member, Date.now()) : manage,
    }));
  const ownMaster = authorizeVm(operator, person, image.spec.masterVm);
  return {
    image,
    master,
    ownMaster,
    vms,
    behind,
    verdicts: { publish: publishVerdict(image, master, person), manage },
  };
}

function changeImage(
  operator: Operator,
  person: Person,
  name: string,
  change: (authorized: AuthorizedImage) => Promise<unknown>,
): Promise<unknown> {
  return runAction(operator, () => {
    // The cached grants may have been withdrawn since the watch went down.
    if (operator.resources.images.error) throw operator.resources.images.error;
    const authorized = requireImage(operator, person, name);
    enforce(authorized.verdicts.manage);
    return change(authorized);
  });
}

export function publishImage(
  operator: Operator,
  person: Person,
  name: string,
  note: string,
): Promise<unknown> {
  return changeImage(operator, person, name, ({ image, verdicts }) => {
    enforce(verdicts.publish);
    const job = { id: randomUUID(), publication: { by: person.name, note } };
    return operator.resources.images.patchStatus(image, { status: { job, failure: null } });
  });
}

/** The job that takes its place removes whatever has been copied. */
export function cancelPublication(operator: Operator, person: Person, name: string): Promise<unknown> {
  return changeImage(operator, person, name, ({ image }) => {
    if (!image.status.job?.publication)
      throw new Refusal('not-publishing', `Nothing of ${name} is being published.`);
    return operator.resources.images.patchStatus(image, {
      status: { job: { id: randomUUID(), publication: null } },
    });
  });
}

export function setCurrentVersion(
  operator: Operator,
  person: Person,
  name: string,
  current: number,
): Promise<unknown> {
  return changeImage(operator, person, name, ({ image }) => {
    if (!image.status.versions.some(({ version }) => version === current))
      throw new Refusal('no-such-version', `${name} has no version ${current}.`);
    return operator.resources.images.patchStatus(image, { status: { current } });
  });
}

/** Deletes the disks of a free member that is behind. Its next start makes new ones from the current version. */
export function renewMember(operator: Operator, person: Person, name: string, vm: string): Promise<unknown> {
  return changeImage(operator, person, name, ({ behind }) => {
    const member = behind.find((each) => each.vm.metadata.name === vm);
    if (!member) throw new Refusal('not-renewable', `${vm} is not behind the current version of ${name}.`);
    enforce(member.renew);
    return writeStatus(operator.resources.vms, member.vm, wipingStatus(Date.now()));
  });
}
