import type { ConfigSource } from '../config/live-config.ts';
import type { Operator } from '../operator.ts';
import { auditVms } from './audit-trail.ts';
import { recordFleetHistory } from './fleet-history.ts';
import { keepImages } from './image-controller.ts';
import { servePools } from './pool-controller.ts';
import { sweepRecords } from './record-sweeper.ts';
import { enforceRevocations } from './revocation-controller.ts';
import { VmController } from './vm-controller.ts';

/** Starts everything that only the leader may run, and returns the function that stops it all. */
export function startControllers(
  operator: Operator,
  onConfigChange: ConfigSource['onChange'],
  mayAct = (): boolean => true,
): () => Promise<void> {
  const { resources, host, log } = operator;
  const leader = { mayAct, log };
  const controllers = [
    auditVms(resources, log),
    new VmController(resources, host, leader),
    servePools(resources, host, leader),
    keepImages(resources, host, leader),
    enforceRevocations(operator, onConfigChange, leader),
    recordFleetHistory(resources, leader),
    sweepRecords(resources, leader),
  ];
  return async () => void (await Promise.all(controllers.map((controller) => controller.stop())));
}
