import { parseTime } from '../../model/resource/conditions.ts';
import type { Instance } from '../host.ts';
import type { WatchedPod } from './children/children.ts';
import { startOrderSchema } from '../../model/checkpoint/start-order.ts';
import { orderAnnotation, startedWithAnnotation } from './children/pod.ts';
import { tryParseJson } from '../../model/resource/json.ts';
import { stringMap } from '../../model/resource/metadata.ts';
import type { Warning } from './surroundings.ts';

const normalWaitingReasons = ['ContainerCreating', 'PodInitializing'];

/** A new claim, above all a clone, takes a while to get its volume. Waiting for this long is not an error. */
const provisioningTimeoutMs = 5 * 60_000;

/**
 * The reasons of the Events that say why a pod does not get its volumes or its network, each with the age at which it
 * counts as a failure. They also occur in passing, as while a volume moves between nodes or is being cloned.
 */
const graceMsByReason = new Map([
  ['FailedAttachVolume', 20_000],
  ['FailedMount', 20_000],
  ['FailedMapVolume', 20_000],
  ['FailedCreatePodSandBox', 20_000],
  ['ProvisioningFailed', provisioningTimeoutMs],
]);

type Phase = Pick<Instance, 'phase' | 'error' | 'until' | 'wasEvicted'>;

function withReason(summary: string, { reason, message }: { reason?: string; message?: string }): string {
  return `${summary}${reason ? ` (${reason})` : ''}${message ? `: ${message.trim().slice(-600)}` : '.'}`;
}

/** A kubelet sets `Ready` and `ContainersReady` together. On a lost node, the control plane clears only `Ready`. */
function isOnLostNode({ phase, conditions }: WatchedPod['status']): boolean {
  const ready = conditions.find(({ type }) => type === 'Ready');
  const containers = conditions.find(({ type }) => type === 'ContainersReady');
  const markedNotReady = ready?.status === 'False' && ready.reason !== 'ReadinessGatesNotReady';
  return phase === 'Unknown' || (markedNotReady && containers?.status === 'True');
}

/** The phase of a pod that has ended, or undefined if it has not. */
function endedPhase(status: WatchedPod['status'], warnings: Warning[]): Phase | undefined {
  const { terminated, waiting } = status.containerStatuses[0]?.state ?? {};
  const disruption = status.conditions.find((c) => c.type === 'DisruptionTarget' && c.status === 'True');
  const eviction =
    // The kubelet evicts for want of resources. If the runner then ends cleanly, only the kubelet's Event says so.
    [status, ...warnings].find(({ reason }) => reason === 'Evicted') ??
    // A drain or a preemption that lets the guest shut down is no failure.
    (terminated?.exitCode === 0 ? undefined : disruption);
  if (eviction && (terminated ?? status.phase === 'Failed')) {
    const error = withReason("Kubernetes evicted the VM's pod", { message: eviction.message });
    return { phase: 'ended', error, wasEvicted: true };
  }
  if (terminated?.reason === 'OOMKilled') {
    const error =
      "The VM's pod ran out of memory (OOMKilled). Raise spec.resources.limits.memory, or free the node's.";
    return { phase: 'ended', error };
  }
  if (terminated) {
    const { exitCode, reason, message } = terminated;
    // With the code 1, the runner has written the cause into the termination message itself.
    const cause = exitCode === 1 && message?.trim();
    const error = cause || withReason(`The runner ended with the code ${exitCode}`, { reason });
    return { phase: 'ended', error: exitCode === 0 ? undefined : error };
  }
  if (status.phase === 'Failed') return { phase: 'ended', error: withReason("The VM's pod failed", status) };
  if (waiting?.reason === 'CrashLoopBackOff') return { phase: 'ended', error: 'The runner keeps ending.' };
  return undefined;
}

function phaseByWarnings(warnings: Warning[]): Phase {
  const countsFrom = ({ metadata, reason }: Warning): number =>
    parseTime(metadata.creationTimestamp) + (graceMsByReason.get(reason) ?? 0);
  const blocking = warnings
    .filter(({ reason }) => graceMsByReason.has(reason))
    .sort((a, b) => countsFrom(a) - countsFrom(b));
  const latest = blocking.findLast((warning) => countsFrom(warning) <= Date.now());
  const next = blocking.find((warning) => countsFrom(warning) > Date.now());
  const error = latest && withReason("The VM's pod cannot be set up", latest);
  return { phase: 'pending', error, until: next && countsFrom(next) };
}

function activePhase({ metadata, spec, status }: WatchedPod, warnings: Warning[]): Phase {
  const { running, waiting } = status.containerStatuses[0]?.state ?? {};
  if (isOnLostNode(status)) return { phase: 'live', error: `The node ${spec.nodeName} does not answer.` };
  if (running) return { phase: 'live' };
  const byWarnings = phaseByWarnings(warnings);
  const unschedulable = status.conditions.find((c) => c.type === 'PodScheduled' && c.status === 'False');
  const until = parseTime(metadata.creationTimestamp) + provisioningTimeoutMs;
  if (unschedulable?.message?.includes('unbound immediate') && Date.now() < until)
    return { phase: 'pending', until };
  if (unschedulable)
    return { ...byWarnings, error: byWarnings.error ?? withReason('No node can take the VM', unschedulable) };
  const stuck = waiting?.reason && !normalWaitingReasons.includes(waiting.reason);
  // These two reasons alternate while an image cannot be pulled. One message for both keeps the status steady.
  if (stuck && /ErrImagePull|ImagePullBackOff/.test(waiting.reason ?? '')) {
    const error = "The runner's image cannot be pulled. Check spec.image and the pull secrets.";
    return { phase: 'pending', error };
  }
  return stuck ? { phase: 'pending', error: withReason('The runner cannot start', waiting) } : byWarnings;
}

export function isInherited(pod: WatchedPod): boolean {
  return !(startedWithAnnotation in pod.metadata.annotations);
}

/**
 * A pod that no VM owns counts as the instance of the VM with the same name, whose UID is `currentVmUid`. `warnings`
 * are those about the pod and about the claims that it waits for.
 */
export function instanceOf(
  pod: WatchedPod,
  currentVmUid: string | undefined,
  warnings: Warning[],
): Instance | undefined {
  const owner = pod.metadata.ownerReferences.find(({ kind }) => kind === 'VirtualMachine');
  const vmUid = owner?.uid ?? currentVmUid;
  if (vmUid === undefined) return undefined;
  const startedWith = tryParseJson(stringMap, pod.metadata.annotations[startedWithAnnotation]);
  return {
    id: pod.metadata.uid,
    vmUid,
    startedWith,
    order: tryParseJson(startOrderSchema, pod.metadata.annotations[orderAnnotation]),
    ...(endedPhase(pod.status, warnings) ?? activePhase(pod, warnings)),
  };
}
