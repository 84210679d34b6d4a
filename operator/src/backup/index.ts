/** All that `hotdesk backup` and `restore` need. They start sooner without the rest of the operator. */
export { messageOf } from '../log.ts';
export { describeSize } from '../model/resource/sizes.ts';
export { backUp } from './back-up.ts';
export type { TransferOptions } from './progress.ts';
export { restoreBackup } from './restore.ts';
