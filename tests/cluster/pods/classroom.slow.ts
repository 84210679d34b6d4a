import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, test } from 'vitest';
import { classroomConfig, classroomManifests, updateAndRollBack } from '../../support/classroom.ts';
import { desktopImage, withSsh } from '../../support/desktop.ts';
import { root } from '../../support/processes.ts';
import { openPortal } from '../support/browser.ts';
import { install } from '../support/installation.ts';
import { inGuestNamed } from '../support/vms.ts';
import { imageRepository, provisionFolders } from '../support/volumes.ts';

test(
  "the classroom page's steps work on a cluster whose storage cannot clone",
  { timeout: 2_400_000 },
  async () => {
    const installation = await install(classroomConfig);
    await imageRepository(installation, { 'debian.qcow2': desktopImage(withSsh) });
    onTestFinished(provisionFolders(installation));
    const [{ url }] = await installation.deploy();
    const plurals: Record<string, string> = { VirtualMachine: 'vms', VmImage: 'vmimages', VmPool: 'vmpools' };
    for (const manifest of classroomManifests()) await installation.create(plurals[manifest.kind], manifest);
    mkdirSync(join(root, 'test-results'), { recursive: true });
    await updateAndRollBack({
      teacher: await openPortal(url, 'alice'),
      student: await openPortal(url, 'bob'),
      inGuest: inGuestNamed,
      screenshotPath: (name) => join(root, 'test-results', `cluster-${name}.png`),
    });
  },
);
