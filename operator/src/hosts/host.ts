import type { Capacity } from '../model/capacity.ts';
import type { StartOrder } from '../model/checkpoint/start-order.ts';
import type { Fingerprint } from '../model/vm/needs-restart.ts';
import { changedSince } from '../model/vm/needs-restart.ts';
import type { Vm } from '../model/vm/vm.ts';
import type { ConditionUpdate } from '../model/resource/conditions.ts';

/** One run of a VM: a runner with its QEMU, from start to end. Or a job on its disks, if `order` has one. */
export interface Instance {
  id: string;
  vmUid: string;
  /** The runner has not started yet (`pending`), is running (`live`), or has exited (`ended`). */
  phase: 'pending' | 'live' | 'ended';
  /** Why a pending instance cannot start, why a live one is unreachable, or why an ended one failed. */
  error?: string | undefined;
  /** Set if the cluster ended the instance, as opposed to a fault of the VM itself. */
  wasEvicted?: boolean;
  /** When to read the instance again, in epoch milliseconds, because it can change then without any event. */
  until?: number;
  /** The most RAM that the guest can take, in bytes. Only a Host with a capacity says. */
  ram?: number;
  /** A fingerprint of the spec that the instance was started with. Undefined if VM-Operator started it. */
  startedWith: Fingerprint | undefined;
  order?: StartOrder | undefined;
}

/** Something that an administrator would want to find in a VM's history. */
export interface VmEvent {
  reason: string;
  message: string;
  isWarning?: boolean;
}

/** A pending pod may be waiting for a node or an image that the spec no longer asks for. It is then replaced. */
export function isOutdated({ phase, startedWith }: Instance, { spec }: Vm): boolean {
  return phase === 'pending' && !!startedWith && changedSince(startedWith, spec).length > 0;
}

/** Where runners and disks live: in a Kubernetes cluster, or on this machine. Every `name` is a VM's name. */
export interface Host {
  instance(name: string): Instance | undefined;
  /** The names of all VMs that have an instance, including VMs that have been deleted. */
  names(): string[];
  /** Calls back when a VM's instance, or anything else that the Host keeps for it, changes. Returns the unsubscribe. */
  onChange(listener: (name: string) => void): () => void;
  /**
   * Creates or updates what the VM needs, such as its disks, and writes nothing when nothing differs from the spec.
   * Resolves with conditions for whatever falls short of the spec without keeping the VM from running.
   */
  provision(vm: Vm): Promise<ConditionUpdate[]>;
  /** Deletes the disks that a pool made for this member, which must have no instance. True once they are gone. */
  wipe(vm: Vm): Promise<boolean>;
  /** Deletes the saved memory of a VM that has no instance. True once it is gone. */
  discardMemory(vm: Vm): Promise<boolean>;
  start(vm: Vm, order: StartOrder): Promise<void>;
  /**
   * Begins a graceful shutdown without waiting for the guest, or removes the instance if it has ended. A Host with a
   * capacity switches the guest off after `timeoutMs`.
   */
  stop(name: string, timeoutMs?: number): Promise<void>;
  /** How far a base image of the VM is, while it is being built. Absent on Kubernetes. */
  awaitedImage?(vm: Vm): Promise<string | undefined>;
  /** The versions of an image on which disks stand, including the disks that deleted VMs have left. */
  versionsUnderDisks(image: string): Promise<number[]>;
  /** Whether a backup is reading the VM's files, so that it must not be started. Absent on Kubernetes. */
  isHeld?(name: string): boolean;
  /** Whether the guests have been put away for the host's shutdown, so that none may start. Absent on Kubernetes. */
  readonly isVacated?: boolean;
  /** Absent on Kubernetes, where the scheduler decides what fits. */
  capacity?(): Capacity;
  recordEvent(vm: Vm, event: VmEvent): void;
  /** Stops watching and supervising. The VMs keep running. */
  close(): Promise<void>;
}

/** A Host whose nodes can be drained for maintenance. */
export interface DrainableHost extends Host {
  /** Whether the node of the VM's instance is being emptied, or is about to be. */
  isNodeDraining(name: string): boolean;
  /** Makes a drain wait for the VM's instance, or lets the drain go on. */
  holdUpDrain(vm: Vm, isHeldUp: boolean): Promise<void>;
}
