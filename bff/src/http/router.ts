import { json, Router, urlencoded } from 'express';
import type * as z from 'zod';
import { addAuditFields, setAuditRoute, writeAuditLine } from './audit.ts';
import { allowSlowBody } from './body-timeout.ts';
import type { Identify } from './identity.ts';
import { HttpError, notSignedIn } from './problem.ts';
import type { Route } from './route.ts';

function parseInput(schema: z.ZodType, input: unknown): unknown {
  const result = schema.safeParse(input ?? {});
  if (result.success) return result.data;
  const issues = result.error.issues.map(({ path, message }) => `${path.join('.') || 'body'}: ${message}`);
  throw new HttpError(400, 'bad-request', issues.join('; '));
}

/** Serves routes with Express. Whatever a handler throws is answered and audited by `problemHandler`. */
export function createRouter<Services>(
  routes: Route<NoInfer<Services>>[],
  services: Services,
  identify: Identify,
): Router {
  const router = Router();
  for (const route of routes) {
    const parsers = route.isUpload ? [] : [json({ limit: '16kb' })];
    if (route.isForm) parsers.push(urlencoded({ limit: '32kb' }));
    router[route.method](route.path.replace(/{(\w+)}/g, ':$1'), ...parsers, async (request, response) => {
      setAuditRoute(request, route);
      const person = route.isPublic ? undefined : await identify(request);
      if (person) addAuditFields(request, { who: person.name });
      else if (!route.isPublic) throw notSignedIn(response);
      if (route.isUpload) allowSlowBody(response);
      const query = route.query && parseInput(route.query, request.query);
      const body = route.body && parseInput(route.body, request.body);

      response.status(route.status ?? 200);
      const result = await route.handle(
        { request, response, person, params: request.params, query, body },
        services,
      );
      writeAuditLine(response);
      if (typeof route.response === 'object') response.json(result);
      else if (!response.headersSent) response.end();
    });
  }
  return router;
}
