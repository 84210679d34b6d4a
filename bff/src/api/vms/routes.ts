import {
  changeAgentCd,
  endAssignment,
  requireVm,
  resetVm,
  resizeVm,
  startVm,
  stopVm,
  suspendVm,
  visibleVms,
  type Operator,
} from '@hotdesk/operator';
import { addAuditFields } from '../../http/audit.ts';
import { routeWith } from '../../http/route.ts';
import { listOf, resize, vm } from '../schemas.ts';
import { vmView } from './views.ts';

const route = routeWith<{ operator: Operator }>();
const path = '/api/vms/{name}';
const command = { method: 'post', status: 202 } as const;
const assignment = { path: `${path}/assignment`, status: 202 } as const;
const agentCd = { path: `${path}/agent-cd`, status: 202 } as const;

export const vmRoutes = [
  route(
    { method: 'get', path: '/api/vms', summary: "The person's permitted VMs", response: listOf(vm) },
    ({ person }, { operator }) => ({ items: visibleVms(operator, person).map(vmView) }),
  ),
  route(
    { method: 'get', path, summary: 'One permitted VM', response: vm },
    ({ person, params }, { operator }) => vmView(requireVm(operator, person, params.name)),
  ),
  route(
    { method: 'patch', path, summary: 'Change CPUs and RAM', body: resize, status: 202, audit: 'resize' },
    ({ request, person, params, body: size }, { operator }) => {
      addAuditFields(request, { size });
      return resizeVm(operator, person, params.name, size);
    },
  ),
  route(
    { ...command, path: `${path}/start`, summary: 'Start or resume the VM', audit: 'start' },
    ({ person, params }, { operator }) => startVm(operator, person, params.name),
  ),
  route(
    { ...command, path: `${path}/stop`, summary: 'Shut the guest down', audit: 'stop' },
    ({ person, params }, { operator }) => stopVm(operator, person, params.name),
  ),
  route(
    {
      ...command,
      path: `${path}/suspend`,
      summary: "Save the guest's memory, and stop it",
      audit: 'suspend',
    },
    ({ person, params }, { operator }) => suspendVm(operator, person, params.name),
  ),
  route(
    {
      ...command,
      path: `${path}/reset`,
      summary: 'Press the reset button, or discard saved memory',
      audit: 'reset',
    },
    ({ person, params }, { operator }) => resetVm(operator, person, params.name),
  ),
  route(
    { method: 'delete', ...assignment, summary: 'Take the VM from its holder', audit: 'end-assignment' },
    ({ person, params }, { operator }) => endAssignment(operator, person, params.name),
  ),
  route(
    { method: 'put', ...agentCd, summary: 'Insert the CD with the login agent', audit: 'insert-agent-cd' },
    ({ person, params }, { operator }) => changeAgentCd(operator, person, params.name, true),
  ),
  route(
    { method: 'delete', ...agentCd, summary: 'Remove that CD', audit: 'remove-agent-cd' },
    ({ person, params }, { operator }) => changeAgentCd(operator, person, params.name, false),
  ),
];
