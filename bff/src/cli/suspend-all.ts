import { createLog, suspendAll } from '@hotdesk/operator';

/** Resolves with the exit code, which is 1 if a guest has not been put away as it should. */
export async function suspendAllGuests(dataFolder: string): Promise<number> {
  const { vms, isServing } = await suspendAll(dataFolder, createLog());
  for (const { name, isSuspended, stillRuns, problem } of vms) {
    const state = isSuspended ? 'is suspended' : 'is off';
    console.log(
      `${name} ${stillRuns ? 'still runs' : state}${problem ? `, after a fault: ${problem}` : '.'}`,
    );
  }
  if (vms.length === 0) console.log('No VM was running.');
  if (isServing) console.log('No VM starts until the host or Hotdesk is restarted.');
  return vms.some(({ problem }) => problem) ? 1 : 0;
}
