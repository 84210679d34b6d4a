/** For tests of suspending. The tiny guest's files are in its RAM, so a file there stands for unsaved work. */
import { join } from 'node:path';
import type { ApiUser } from './api-user.ts';
import type { OneHost } from './one-host.ts';

export const leaveWork = 'echo unsaved >/tmp/work';
export const findWork = 'cat /tmp/work 2>/dev/null || echo nothing';

export const memoryFolder = (host: OneHost, vm: string) => join(host.data, 'vms', vm, 'data/memory');
export const savedFile = (host: OneHost, vm: string, name = 'memory') =>
  join(memoryFolder(host, vm), 'suspended', name);

export async function suspend(user: ApiUser, vm: string) {
  await user.must('POST', `api/vms/${vm}/suspend`);
  return user.waitForVm(vm, { state: 'stopped', suspended: true });
}
