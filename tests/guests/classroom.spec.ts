import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { signIn, test } from '../e2e/fixtures.ts';
import { classroomConfig, classroomManifests, updateAndRollBack } from '../support/classroom.ts';
import { desktopImage, withSsh } from '../support/desktop.ts';

test("the classroom page's steps: publish, add a program, see it on a member, roll back", async ({
  browser,
  page,
  startHost,
}, info) => {
  test.setTimeout(30 * 60_000);
  const host = await startHost([], classroomConfig);
  symlinkSync(desktopImage(withSsh), join(host.vms, 'debian.qcow2'));
  host.write(
    'classroom',
    classroomManifests(1)
      .map((each) => stringify(each))
      .join('---\n'),
  );
  const student = await browser.newPage();
  await signIn(student, host.url, 'bob');
  await signIn(page, host.url, 'alice');
  await updateAndRollBack({
    teacher: page,
    student,
    inGuest: (vm, command) => host.inGuest(vm, command),
    screenshotPath: (name) => info.outputPath(`${name}.png`),
  });
});
