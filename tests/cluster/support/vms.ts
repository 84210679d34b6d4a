import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { bareVm } from '../../support/manifests.ts';
import { OneHost } from '../../support/one-host.ts';

/** A VM whose desired state is Running, so it gets all its child resources, but whose pod fits no node. */
export const unschedulableVm = (name: string, { vm = {}, ...spec }: any = {}) =>
  bareVm(name, { nodeSelector: { floor: 'none' }, ...spec, vm: { state: 'Running', ...vm } });

/** A VM that boots the demo guest from the claim that `imageRepository` creates. */
export function guestVm(name: string, { vm = {}, ...spec }: any = {}) {
  const disks = [{ cdrom: { image: 'guest.iso' }, bootindex: 0 }, ...(vm.disks ?? [])];
  return bareVm(name, { ...spec, vm: { maximumRam: '256Mi', powerdownTimeout: 60, ...vm, disks } });
}

function commandOf(pid: string) {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
  } catch {
    return '';
  }
}

/** The tests' PID namespace encloses those of the nodes, so they see every process of the cluster and no other. */
export const pidsMatching = (command: RegExp) =>
  readdirSync('/proc').filter((pid) => /^\d+$/.test(pid) && command.test(commandOf(pid)));

/** Finds a VM's QEMU by its SPICE port. */
export const qemuPid = (vm: any) => qemuPids(vm).at(0);

export const qemuPids = (vm: any) =>
  pidsMatching(new RegExp(`^[^\\0]*qemu-system.*\\bport=${vm.spec.vm.display.spice.port}\\b`, 's'));

/** The runner shares its container's mounts with QEMU. */
export function runnerPid(vm: any) {
  const mountsOf = (pid?: string) => readlinkSync(`/proc/${pid}/ns/mnt`);
  const container = mountsOf(qemuPid(vm));
  return Number(pidsMatching(/^[^\0]*node\0.*\0runner\0/s).find((pid) => mountsOf(pid) === container));
}

/** In a pod, as on one host, QEMU's working directory is its run folder. */
function inGuestOf(pid: string | undefined, command: string): Promise<string> {
  return OneHost.prototype.inGuest.call({ runFolder: () => `/proc/${pid}/cwd` }, '', command);
}

/** Runs a command as root in the demo guest. */
export const inGuest = (vm: any, command: string) => inGuestOf(qemuPid(vm), command);

/** For a VM with an automatic port, whose name no other test may be using. */
export const inGuestNamed = (name: string, command: string) =>
  inGuestOf(pidsMatching(new RegExp(`^[^\\0]*qemu-system.*guest=${name}\\0`, 's')).at(0), command);
