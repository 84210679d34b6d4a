/**
 * The state machine that leads from a click on a tile to a console. `driver.ts` performs its effects.
 *
 *   idle → askingPool → inLine ↘                  ↗ idle, with the browser console shown
 *   idle → starting ───────────→ awaitingConsole  → requestingFile → downloaded
 *                                                 ↘ confirmingTake, or ended
 */
import type { ConsoleTicket, ConsoleWay, RefusalCode, Tile, VmState, VmView } from '@hotdesk/bff/contract';
import { hasCode } from '../../api/request.ts';
import {
  isStartedByPool,
  mayRestart,
  needsStart,
  nextStep,
  obstacleOf,
  stageOf,
  transientRefusals,
  vmOf,
} from './rules.ts';

interface Attempt {
  way: ConsoleWay;
  /** The person has confirmed that the console may be taken from whoever has it. */
  take: boolean;
  /** The VM was asked to start, or was seen starting, since the click. If it then stops, the attempt ends. */
  sawStart?: boolean;
  /** A start was requested, and until this time a tile that still shows this state is only lagging. */
  pendingStart?: { from: VmState; until: number };
}

type EndReason = 'refused' | 'failed' | 'stopped' | 'unserved' | 'released' | 'error';

export type State =
  | { name: 'idle' | 'confirmingTake' }
  | { name: 'askingPool' | 'awaitingConsole' | 'requestingFile'; attempt: Attempt }
  | { name: 'starting'; attempt: Attempt; from: VmState }
  /** `deadline` is set while the tile shows neither a position in the line nor a VM. */
  | { name: 'inLine'; attempt: Attempt; deadline?: number }
  | { name: 'downloaded'; at: number; validFor: number | null }
  /** `tile` is as it was at the end, so that the message does not change afterwards. */
  | { name: 'ended'; reason: EndReason; tile: Tile; error?: unknown };

export type FlowEvent =
  | { type: 'open'; way: ConsoleWay; take: boolean }
  /** `check`: the tile has changed, or time has passed. */
  | { type: 'cancel' | 'check' }
  | { type: 'requestSucceeded'; ticket?: ConsoleTicket }
  | { type: 'requestFailed'; error: unknown };

export type Effect =
  | { type: 'askPool' | 'startVm'; name: string }
  | { type: 'requestFile' | 'showConsole'; name: string; take: boolean }
  | { type: 'download'; url: string };

type Transition = [next: State, effect?: Effect];

/** A VM that fails again at once never shows another state, so the wait for a change has to end. */
const startTimeoutMs = 10_000;
/** A request takes a moment to show as a position in the line, and a position to turn into a VM. */
const lineTimeoutMs = 15_000;

export const idle: State = { name: 'idle' };
export const isInProgress = (state: State): boolean => 'attempt' in state;

function start(attempt: Attempt, tile: Tile, vm: VmView): Transition {
  const effect: Effect = isStartedByPool(tile)
    ? { type: 'askPool', name: tile.name }
    : { type: 'startVm', name: vm.name };
  return [{ name: 'starting', attempt: { ...attempt, sawStart: true }, from: vm.state }, effect];
}

function open(attempt: Attempt, tile: Tile, now: number): Transition {
  const vm = vmOf(tile);
  if (!vm)
    return [
      { name: 'askingPool', attempt },
      { type: 'askPool', name: tile.name },
    ];
  return needsStart(vm) ? start(attempt, tile, vm) : awaitConsole(attempt, tile, now);
}

function awaitVm(attempt: Attempt, tile: Tile, now: number, deadline = now + lineTimeoutMs): Transition {
  const vm = vmOf(tile);
  // A pool starts the VM that it assigns, a moment later.
  if (vm) return awaitStart(attempt, tile, now, vm.state);
  // The tile of a pool that can hand out nothing says so, and must not look as if a desktop were on its way.
  if (tile.kind === 'pool' && tile.position !== null)
    return [tile.problem ? idle : { name: 'inLine', attempt }];
  return [
    now < deadline ? { name: 'inLine', attempt, deadline } : { name: 'ended', reason: 'unserved', tile },
  ];
}

function awaitStart(attempt: Attempt, tile: Tile, now: number, from: VmState): Transition {
  return awaitConsole({ ...attempt, pendingStart: { from, until: now + startTimeoutMs } }, tile, now);
}

function awaitConsole(previous: Attempt, tile: Tile, now: number): Transition {
  const vm = vmOf(tile);
  if (!vm) return [{ name: 'ended', reason: 'released', tile }];
  const { way, take, pendingStart } = previous;
  const isStartPending = pendingStart?.from === vm.state && now < pendingStart.until;
  const sawStart = previous.sawStart || vm.state === 'starting' || stageOf(vm) === 'loggingIn';
  const attempt = { way, take, sawStart, pendingStart: isStartPending ? pendingStart : undefined };
  const step = nextStep(vm, isStartPending);

  if (step === 'wait') return [{ name: 'awaitingConsole', attempt }];
  // This stop began before the click, so the flow waits it out and then starts the VM.
  if (step === 'stopped' && !sawStart && mayRestart(tile))
    return needsStart(vm) ? start(attempt, tile, vm) : [{ name: 'awaitingConsole', attempt }];
  if (step !== 'open') return [{ name: 'ended', reason: step, tile }];
  if (vm.takesConsoleFrom && !take) return [{ name: 'confirmingTake' }];
  if (way === 'browser' && !vm.viewerOnly) return [idle, { type: 'showConsole', name: vm.name, take }];
  return [
    { name: 'requestingFile', attempt },
    { type: 'requestFile', name: vm.name, take },
  ];
}

/** Neither a file nor a question about the console outlives the VM's run or its assignment. */
function whileVmRuns(state: State, tile: Tile): State {
  const vm = vmOf(tile);
  return vm && !needsStart(vm) ? state : idle;
}

const refusalOn = (tile: Tile): { code: string; reason: string } | undefined => {
  const access = vmOf(tile)?.actions.console;
  return access?.allowed ? undefined : access;
};

/** Whether what ended the attempt has stopped being true. A tile that has not changed may only be lagging. */
function isOver({ reason, error, tile: before }: State & { name: 'ended' }, tile: Tile): boolean {
  if (tile === before) return false;
  const [vm, refusal, first] = [vmOf(tile), refusalOn(tile), refusalOn(before)];
  const isAmong = (...codes: RefusalCode[]): boolean => codes.some((code) => hasCode(error, code));
  if (reason === 'refused') return refusal?.code !== first?.code || refusal?.reason !== first?.reason;
  if (isAmong('in-use', 'confirm-take')) return refusal?.code !== 'in-use' && !vm?.takesConsoleFrom;
  if (isAmong('not-permitted', ...transientRefusals)) return !obstacleOf(tile) && !vm?.takesConsoleFrom;
  return reason !== 'error' && !!vm?.actions.console.allowed;
}

function onCheck(state: State, tile: Tile, now: number): Transition {
  if (state.name === 'ended') return [isOver(state, tile) ? idle : state];
  if (state.name === 'inLine') return awaitVm(state.attempt, tile, now, state.deadline);
  if (state.name === 'awaitingConsole') return awaitConsole(state.attempt, tile, now);
  return [state.name === 'downloaded' || state.name === 'confirmingTake' ? whileVmRuns(state, tile) : state];
}

function onSuccess(state: State, tile: Tile, now: number, ticket?: ConsoleTicket): Transition {
  if (state.name === 'askingPool') return awaitVm(state.attempt, tile, now);
  if (state.name === 'starting') return awaitStart(state.attempt, tile, now, state.from);
  if (state.name !== 'requestingFile' || !ticket) return [state];
  const downloaded: State = { name: 'downloaded', at: now, validFor: ticket.expiresIn };
  return [whileVmRuns(downloaded, tile), { type: 'download', url: ticket.url }];
}

function onFailure(state: State, tile: Tile, now: number, error: unknown): Transition {
  if (state.name === 'starting' && hasCode(error, 'already-running')) return onSuccess(state, tile, now);
  if (state.name === 'requestingFile') {
    const { attempt } = state;
    if (hasCode(error, 'confirm-take') && !attempt.take)
      return [whileVmRuns({ name: 'confirmingTake' }, tile)];
    // The tile lags behind the server. The request is repeated at the next check, not at once.
    if (transientRefusals.some((code) => hasCode(error, code))) return [{ name: 'awaitingConsole', attempt }];
  }
  return [{ name: 'ended', reason: 'error', tile, error }];
}

export function transition(state: State, event: FlowEvent, tile: Tile, now: number): Transition {
  switch (event.type) {
    case 'open':
      return open({ way: event.way, take: event.take }, tile, now);
    case 'cancel':
      return [idle];
    case 'check':
      return onCheck(state, tile, now);
    case 'requestSucceeded':
      return onSuccess(state, tile, now, event.ticket);
    case 'requestFailed':
      return onFailure(state, tile, now, event.error);
  }
}
