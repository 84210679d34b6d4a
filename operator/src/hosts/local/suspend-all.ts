/** `hotdesk suspend-all`: puts every guest away before the host goes down, whether or not `serve` is running. */
import { join, resolve } from 'node:path';
import { loadConfig } from '../../config/load.ts';
import { tryLock } from '../../file-system.ts';
import type { Log } from '../../log.ts';
import { requireDataFolder, requireOwner } from '../../store/embedded/data-folder.ts';
import { EmbeddedStore } from '../../store/embedded/embedded-store.ts';
import { Resources } from '../../store/resources.ts';
import { vacateThroughSocket, type Vacated } from './control-desk.ts';
import { LocalHost } from './local-host.ts';
import { recordedVmsFolder } from './vm-folders.ts';

/** No controller runs meanwhile, so the next `serve` finds the VMs as it would after a power cut, and starts them. */
async function vacateDirectly(dataFolder: string, log: Log): Promise<Vacated[]> {
  await requireOwner(dataFolder, `suspend the VMs of ${dataFolder}`);
  const { config } = await loadConfig(undefined);
  const imageFolder = (await recordedVmsFolder(dataFolder)) ?? dataFolder;
  const store = await EmbeddedStore.open(dataFolder, log);
  const place = { dataFolder, imageFolder, listenAddress: undefined };
  const host = new LocalHost({ ...place, resources: new Resources(store), config: () => config, log });
  try {
    await host.attach(() => false);
    return await host.vacate();
  } finally {
    await host.close();
    await store.close();
  }
}

export async function suspendAll(folder: string, log: Log): Promise<{ vms: Vacated[]; isServing: boolean }> {
  const dataFolder = resolve(folder);
  await requireDataFolder(dataFolder);
  const lock = await tryLock(join(dataFolder, 'lock'));
  await lock?.close();
  const vms = lock ? await vacateDirectly(dataFolder, log) : await vacateThroughSocket(dataFolder);
  return { vms, isServing: !lock };
}
