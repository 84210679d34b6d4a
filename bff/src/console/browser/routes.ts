import {
  openScreen,
  openSideChannel,
  sendFile,
  type OpenScreen,
  type Operator,
  type Previews,
} from '@hotdesk/operator';
import type { Response } from 'express';
import type { WebSocket } from 'ws';
import { screenQuery } from '../../api/schemas.ts';
import { addAuditFields } from '../../http/audit.ts';
import { HttpError } from '../../http/problem.ts';
import { addressOf } from '../../http/proxies.ts';
import { routeWith } from '../../http/route.ts';
import { acceptWebSocket, isWebSocket } from '../../http/upgrades.ts';
import { closeWhenUntouched, type OpenConsoles } from './open-consoles.ts';

const route = routeWith<{ operator: Operator; openConsoles: OpenConsoles; previews: Previews }>();

async function serveSocket(
  response: Response,
  open: () => Promise<OpenScreen>,
  onOpen: (screen: OpenScreen, socket: WebSocket) => void,
): Promise<void> {
  const { req: request } = response;
  if (!isWebSocket(request)) {
    const advice = 'A proxy in front must pass the headers Upgrade and Connection on.';
    throw new HttpError(400, 'bad-request', `This address is a WebSocket. ${advice}`);
  }
  const screen = await open();
  if (request.socket.destroyed) screen.stream.destroy();
  request.socket.once('close', () => screen.stream.destroy());
  acceptWebSocket(response, (socket) => onOpen(screen, socket));
}

export const browserConsoleRoutes = [
  route(
    {
      method: 'get',
      path: '/api/vms/{name}/screen',
      summary: 'A WebSocket that carries RFB',
      query: screenQuery,
      status: 101,
      audit: 'console-browser',
    },
    ({ request, response, person, params: { name: vm }, query }, { operator, openConsoles }) => {
      const wish = { take: query.take === 'true', address: addressOf(request) ?? '' };
      return serveSocket(
        response,
        () => openScreen(operator, person, vm, wish),
        (screen, socket) => {
          const connection = { vm, person, request, screen, socket };
          openConsoles.add(connection);
          closeWhenUntouched(connection);
        },
      );
    },
  ),
  route(
    {
      method: 'get',
      path: '/api/vms/{name}/side-channel',
      summary: "A WebSocket for the clipboard, the screen's size and the sound of an open browser console",
      status: 101,
    },
    ({ request, response, person, params: { name: vm } }, { operator, openConsoles }) =>
      serveSocket(
        response,
        () => openSideChannel(operator, person, vm),
        (screen, socket) => openConsoles.add({ vm, person, request, screen, socket }),
      ),
  ),
  route(
    {
      method: 'put',
      path: '/api/vms/{name}/files/{filename}',
      summary: "Send a file to the guest of the person's open browser console",
      isUpload: true,
      status: 204,
      audit: 'send-file',
    },
    async ({ request, person, params }, { operator }) => {
      const size = Number(request.headers['content-length']);
      if (Number.isNaN(size))
        throw new HttpError(411, 'bad-request', "Give the file's size as Content-Length.");
      addAuditFields(request, { file: params.filename.slice(0, 255), bytes: size });
      await sendFile(operator, person, params.name, { name: params.filename, size, content: request });
    },
  ),
  route(
    { method: 'get', path: '/api/vms/{name}/preview', summary: "The VM's preview", response: 'image/png' },
    async ({ response, person, params }, { previews }) => {
      const { png, digest } = await previews.of(person, params.name);
      response.set({ ETag: `"${digest}"`, 'Cache-Control': 'private, no-cache' });
      response.type('png').send(png);
    },
  ),
];
