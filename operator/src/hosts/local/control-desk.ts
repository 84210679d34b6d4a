/**
 * Serves `hotdesk backup` and `hotdesk suspend-all` through the socket `control.sock` in the data folder. The loan of a
 * VM to a backup ends with its connection.
 */
import * as z from 'zod';
import { maxTimerDelayMs } from '../../loop.ts';
import { isResourceName } from '../../model/resource/metadata.ts';
import { connectToCommands, serveCommands } from '../../runner/control-socket.ts';
import { substitutesSchema, type Borrower, type Loan } from './loan.ts';

export type Lend = (vm: string, borrow: Borrower) => Promise<void>;

const requestSchema = z.object({ vm: z.string().refine(isResourceName) });

const vacatedSchema = z.object({
  name: z.string(),
  isSuspended: z.boolean(),
  stillRuns: z.boolean().optional(),
  problem: z.string().optional(),
});
export type Vacated = z.output<typeof vacatedSchema>;

export interface Desk {
  lend: Lend;
  vacate(): Promise<Vacated[]>;
}

export function serveDesk(dataFolder: string, desk: Desk): Promise<() => Promise<void>> {
  return serveCommands(dataFolder, (closed) => {
    let current: Loan | undefined;
    return {
      borrow: (parameters) =>
        new Promise((resolve, reject) => {
          const keep = (loan: Loan): Promise<void> => (resolve((current = loan).substitutes), closed);
          desk.lend(requestSchema.parse(parameters).vm, keep).catch(reject);
        }),
      vacate: () => desk.vacate(),
      confirm: () => current?.confirm() ?? Promise.reject(new Error('Nothing is borrowed.')),
    };
  });
}

function connectToDesk(dataFolder: string): ReturnType<typeof connectToCommands> {
  return connectToCommands(dataFolder).catch((cause: Error) => {
    const advice = 'Run this as its user. If it is from an earlier release, restart it first';
    throw new Error(`The Hotdesk that uses ${dataFolder} does not answer (${cause.message}). ${advice}.`, {
      cause,
    });
  });
}

export async function vacateThroughSocket(dataFolder: string): Promise<Vacated[]> {
  const { commands, close } = await connectToDesk(dataFolder);
  return z.array(vacatedSchema).parse(await commands.execute('vacate', {}, maxTimerDelayMs).finally(close));
}

export function lendThroughSocket(dataFolder: string, signal: AbortSignal): Lend {
  return async (vm, borrow) => {
    const { commands, close } = await connectToDesk(dataFolder);
    const ask = (command: string): Promise<unknown> => commands.execute(command, { vm }, maxTimerDelayMs);
    signal.addEventListener('abort', close);
    try {
      await borrow({
        substitutes: substitutesSchema.parse(await ask('borrow')),
        confirm: async () => void (await ask('confirm')),
      });
    } finally {
      signal.removeEventListener('abort', close);
      close();
    }
  };
}
