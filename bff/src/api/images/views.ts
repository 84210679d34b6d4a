import {
  findCondition,
  imageVersionOf,
  isConditionTrue,
  vmState,
  type AuthorizedImage,
} from '@hotdesk/operator';
import type { ImageView } from '../../contract.ts';
import { vmView } from '../vms/views.ts';

const waits = ['WaitingForCapacity', 'WaitingForImage', 'WaitingForDisks'] as const;

function obstacleOf({ master }: AuthorizedImage): string | null {
  if (!master) return null;
  if (isConditionTrue(master, 'Running')) return `${master.metadata.name} has been started. Shut it down.`;
  const wait = waits.find((type) => isConditionTrue(master, type));
  return findCondition(master, wait ?? 'Reconciled')?.message || null;
}

function publishingOf(authorized: AuthorizedImage): ImageView['publishing'] {
  const [{ job }, report] = [authorized.image.status, authorized.master?.status.imageJob];
  if (!job?.publication) return null;
  if (report?.id !== job.id)
    return { ...job.publication, step: 'waiting', percent: null, obstacle: obstacleOf(authorized) };
  const step = report.step === 'copying' ? 'copying' : 'trial';
  return { ...job.publication, step, percent: report.percent ?? null, obstacle: null };
}

export function imageView(authorized: AuthorizedImage): ImageView {
  const { image, ownMaster, vms, behind, verdicts } = authorized;
  const { name } = image.metadata;
  const { current, versions, failure } = image.status;
  return {
    name,
    masterVm: image.spec.masterVm,
    master: ownMaster ? vmView(ownMaster) : null,
    current: current ?? null,
    versions: versions.map(({ bytes, bootSign, sharesIdentity, ...version }) => {
      const members = vms.filter(
        ({ status: { diskOrigin } }) => diskOrigin?.image === name && diskOrigin.version === version.version,
      );
      const running = members.filter((vm) => vmState(vm) === 'running').length;
      return {
        ...version,
        size: bytes,
        members: members.length,
        running,
        bootSign: bootSign ?? null,
        sharesIdentity: !!sharesIdentity,
      };
    }),
    keep: image.spec.keep,
    publishing: publishingOf(authorized),
    failure: failure
      ? {
          at: failure.at,
          by: failure.publication?.by ?? null,
          note: failure.publication?.note ?? null,
          message: failure.message,
          hasPicture: !!failure.picture,
        }
      : null,
    problem: findCondition(image, 'Reconciled')?.message || null,
    behind: behind.map(({ vm, ...rest }) => ({
      vm: vm.metadata.name,
      version: imageVersionOf(vm) ?? null,
      holder: vm.status.assignment.user ?? null,
      ...rest,
    })),
    actions: verdicts,
  };
}
