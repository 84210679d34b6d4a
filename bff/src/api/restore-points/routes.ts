import {
  askAboutRestorePoint,
  keptPoints,
  requireRestorePoints,
  restorePointFailureOf,
  restorePointsOf,
  tasksOf,
  withoutHostPaths,
  type Operator,
  type RestorableVm,
} from '@hotdesk/operator';
import type { RestorePoints } from '../../contract.ts';
import { addAuditFields } from '../../http/audit.ts';
import { routeWith } from '../../http/route.ts';
import { newRestorePoint, restorePoints } from './schemas.ts';

const route = routeWith<{ operator: Operator }>();
const path = '/api/vms/{name}/restore-points';
const accepted = { status: 202 } as const;

function restorePointsView({ vm, change }: RestorableVm): RestorePoints {
  const failure = restorePointFailureOf(vm);
  return {
    items: restorePointsOf(vm).map(({ id, createdAt, by, bytes }) => ({
      id,
      createdAt,
      by: by ?? null,
      size: bytes,
    })),
    keep: keptPoints(vm),
    pending: tasksOf(vm).map(({ action, point }) => ({ action, id: point })),
    failure: failure
      ? { action: failure.action, at: failure.at, message: withoutHostPaths(failure.message) }
      : null,
    change,
  };
}

export const restorePointRoutes = [
  route(
    { method: 'get', path, summary: "The VM's restore points", response: restorePoints },
    ({ person, params }, { operator }) =>
      restorePointsView(requireRestorePoints(operator, person, params.name)),
  ),
  route(
    {
      method: 'post',
      path,
      ...accepted,
      summary: 'Take a restore point',
      response: newRestorePoint,
      audit: 'take-restore-point',
    },
    async ({ request, person, params: { name } }, { operator }) => {
      const id = await askAboutRestorePoint(operator, person, name, 'take');
      addAuditFields(request, { restorePoint: id });
      const point = restorePointsOf(requireRestorePoints(operator, person, name).vm).find(
        (each) => each.id === id,
      );
      return { id, createdAt: point?.createdAt ?? null };
    },
  ),
  route(
    {
      method: 'post',
      path: `${path}/{id}/restore`,
      ...accepted,
      summary: 'Go back to a restore point',
      audit: 'restore',
    },
    ({ request, person, params: { name, id } }, { operator }) => {
      addAuditFields(request, { restorePoint: id.slice(0, 64) });
      return askAboutRestorePoint(operator, person, name, 'restore', id);
    },
  ),
  route(
    {
      method: 'delete',
      path: `${path}/{id}`,
      ...accepted,
      summary: 'Delete a restore point',
      audit: 'delete-restore-point',
    },
    ({ request, person, params: { name, id } }, { operator }) => {
      addAuditFields(request, { restorePoint: id.slice(0, 64) });
      return askAboutRestorePoint(operator, person, name, 'delete', id);
    },
  ),
];
