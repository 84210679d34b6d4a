/** The conditions that the VM controller sets, as opposed to a runner. Each is absent until it is first true. */
import type { Instance } from '../hosts/host.ts';
import type { Wait } from '../model/capacity.ts';
import {
  findCondition,
  isConditionTrue,
  type Condition,
  type ConditionUpdate,
} from '../model/resource/conditions.ts';
import { failedCondition, failureReasonOf } from '../model/vm/failure.ts';
import { changedSince } from '../model/vm/needs-restart.ts';
import type { Vm } from '../model/vm/vm.ts';

function restartNeeded(vm: Vm, instance: Instance | undefined): ConditionUpdate[] {
  const type = 'RestartNeeded';
  if (instance && !instance.startedWith) {
    const message =
      'VM-Operator started this VM. Changes and automatic logins reach it only after a restart.';
    return [{ type, isTrue: true, reason: 'InheritedRunner', message }];
  }
  const startedWith = vm.status.resumedWith ?? instance?.startedWith;
  const changed = startedWith ? changedSince(startedWith, vm.spec).join(', ') : '';
  if (changed)
    return [
      { type, isTrue: true, reason: 'SpecChanged', message: `Stop and start the VM to apply: ${changed}.` },
    ];
  return findCondition(vm, type) ? [{ type, isTrue: false, reason: 'UpToDate' }] : [];
}

function templateIgnored(vm: Vm): ConditionUpdate[] {
  const type = 'TemplateIgnored';
  if (vm.spec.runnerTemplate?.source) {
    const message =
      "spec.runnerTemplate.source has no effect: Hotdesk builds QEMU's options from spec.vm alone.";
    return [{ type, isTrue: true, reason: 'NotSupported', message }];
  }
  return findCondition(vm, type) ? [{ type, isTrue: false, reason: 'NoTemplate' }] : [];
}

export function specConditions(vm: Vm, instance: Instance | undefined): ConditionUpdate[] {
  return [...restartNeeded(vm, instance), ...templateIgnored(vm)];
}

const conditionByWait = {
  Memory: 'WaitingForCapacity',
  Disk: 'WaitingForCapacity',
  Image: 'WaitingForImage',
  DisksBusy: 'WaitingForDisks',
  HostShutdown: 'WaitingForHost',
} as const;

export function waitConditions(vm: Vm, wait: Wait | undefined): ConditionUpdate[] {
  const awaited = wait && conditionByWait[wait.reason];
  return [...new Set(Object.values(conditionByWait))].flatMap((type): ConditionUpdate[] => {
    if (wait && type === awaited) return [{ type, isTrue: true, reason: wait.reason, message: wait.message }];
    return findCondition(vm, type) ? [{ type, isTrue: false, reason: 'NotWaiting' }] : [];
  });
}

/** The conditions that an administrator should find in the VM's history as warnings. */
export function warningsOf(vm: Vm): Condition[] {
  const having = (type: ConditionUpdate['type'], status: string): Condition[] =>
    vm.status.conditions.filter((condition) => condition.type === type && condition.status === status);
  // A VM that cannot be reconciled also fails with the same message, if it was to start.
  const problem = [...having('Reconciled', 'False'), ...having('Failed', 'True')].slice(0, 1);
  return [
    ...problem,
    ...having('WaitingForCapacity', 'True'),
    ...having('DisksResized', 'False'),
    ...having('MemoryLimitTooLow', 'True'),
  ];
}

/** `Failed` is set only at the moment that the node is lost, so that a runner that is still alive can clear it. */
export function nodeLostConditions(vm: Vm, instance: Instance | undefined): ConditionUpdate[] {
  const message = instance?.phase === 'live' ? instance.error : undefined;
  if (!!message === isConditionTrue(vm, 'NodeLost')) return [];
  if (!message) {
    const types =
      failureReasonOf(vm) === 'NodeLost' ? (['NodeLost', 'Failed'] as const) : (['NodeLost'] as const);
    return types.map((type) => ({ type, isTrue: false, reason: 'Cleared' }));
  }
  return [
    { type: 'NodeLost', isTrue: true, reason: 'NodeLost', message },
    failedCondition('NodeLost', message),
  ];
}
