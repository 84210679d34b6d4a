import {
  cancelPublication,
  publishImage,
  renewMember,
  requireImage,
  setCurrentVersion,
  visibleImageNames,
  type Operator,
} from '@hotdesk/operator';
import { addAuditFields } from '../../http/audit.ts';
import { HttpError } from '../../http/problem.ts';
import { routeWith } from '../../http/route.ts';
import { listOf } from '../schemas.ts';
import { currentVersion, image, newVersion } from './schemas.ts';
import { imageView } from './views.ts';

const route = routeWith<{ operator: Operator }>();
const path = '/api/images/{name}';
const accepted = { status: 202 } as const;

export const imageRoutes = [
  route(
    {
      method: 'get',
      path: '/api/images',
      summary: 'The images that the person may see',
      response: listOf(image),
    },
    ({ person }, { operator }) => ({
      items: visibleImageNames(operator, person).map((name) =>
        imageView(requireImage(operator, person, name)),
      ),
    }),
  ),
  route({ method: 'get', path, summary: 'One image', response: image }, ({ person, params }, { operator }) =>
    imageView(requireImage(operator, person, params.name)),
  ),
  route(
    {
      method: 'post',
      path: `${path}/versions`,
      ...accepted,
      summary: "Publish the master's disks",
      body: newVersion,
      audit: 'publish',
    },
    ({ person, params, body }, { operator }) => publishImage(operator, person, params.name, body.note.trim()),
  ),
  route(
    {
      method: 'delete',
      path: `${path}/publishing`,
      ...accepted,
      summary: 'Cancel publishing',
      audit: 'cancel-publishing',
    },
    ({ person, params }, { operator }) => cancelPublication(operator, person, params.name),
  ),
  route(
    {
      method: 'put',
      path: `${path}/current`,
      ...accepted,
      summary: 'Make another version current',
      body: currentVersion,
      audit: 'set-version',
    },
    ({ request, person, params, body: { version } }, { operator }) => {
      addAuditFields(request, { version });
      return setCurrentVersion(operator, person, params.name, version);
    },
  ),
  route(
    {
      method: 'post',
      path: `${path}/members/{vm}/renew`,
      ...accepted,
      summary: 'Delete the disks of a member that is behind',
      audit: 'renew',
    },
    ({ request, person, params }, { operator }) => {
      addAuditFields(request, { target: `vm/${params.vm.slice(0, 253)}` });
      return renewMember(operator, person, params.name, params.vm);
    },
  ),
  route(
    {
      method: 'get',
      path: `${path}/failure-picture`,
      summary: 'The screen of the trial boot that failed',
      response: 'image/png',
    },
    ({ response, person, params }, { operator }) => {
      const picture = requireImage(operator, person, params.name).image.status.failure?.picture;
      if (!picture)
        throw new HttpError(404, 'not-found', `${params.name} has no picture of a failed trial boot.`);
      response.set('Cache-Control', 'no-store').type('png').send(Buffer.from(picture, 'base64'));
    },
  ),
];
