/** Derives the OpenAPI document from the route table. `npm run generate` writes it to `schemas/openapi.json`. */
import { OpenApiGeneratorV31, OpenAPIRegistry, type RouteConfig } from '@asteasolutions/zod-to-openapi';
import * as z from 'zod';
import { problem } from '../api/schemas.ts';
import type { RouteSpec } from '../http/route.ts';
import { routes } from '../routes.ts';

const json = (schema: z.ZodType) => ({ 'application/json': { schema } });
const form = (schema: z.ZodType) => ({ 'application/x-www-form-urlencoded': { schema } });

function operationOf(route: RouteSpec): RouteConfig {
  const { method, path, summary, isPublic, query, body, isForm, status = 200, response } = route;
  const paramNames = path.match(/(?<={)\w+/g) ?? [];
  const content = typeof response === 'string' ? { [response]: {} } : response && json(response);
  return {
    method,
    path,
    summary,
    ...(isPublic && { security: [] }),
    request: {
      params: z.object(Object.fromEntries(paramNames.map((name) => [name, z.string()]))),
      query,
      body: route.isUpload
        ? { required: true, content: { 'application/octet-stream': {} } }
        : body && { required: !body.safeParse({}).success, content: isForm ? form(body) : json(body) },
    },
    responses: {
      [status]: { description: summary, ...(content && { content }) },
      default: { $ref: '#/components/responses/Problem' },
    },
  };
}

export function openApi(version: string): object {
  const registry = new OpenAPIRegistry();
  registry.registerComponent('securitySchemes', 'session', {
    type: 'apiKey',
    in: 'cookie',
    name: 'hotdesk_session',
  });
  registry.registerComponent('securitySchemes', 'token', {
    type: 'http',
    scheme: 'bearer',
    description:
      'A token from `hotdesk new-token`, whose hash is listed under apiTokens in the configuration.',
  });
  registry.registerComponent('responses', 'Problem', {
    description: 'Why the request was refused or failed',
    content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } },
  });
  for (const route of routes) registry.registerPath(operationOf(route));
  return new OpenApiGeneratorV31([
    ...registry.definitions,
    { type: 'schema', schema: problem },
  ]).generateDocument({
    openapi: '3.1.0',
    info: { title: 'Hotdesk', version },
    security: [{ session: [] }, { token: [] }],
  });
}
