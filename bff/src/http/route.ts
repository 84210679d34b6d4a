/** A route as data. The Express router, the OpenAPI document and the audit log are all derived from it. */
import type { Request, Response } from 'express';
import type * as z from 'zod';
import type { Identity } from './identity.ts';

export interface RouteSpec {
  method: 'get' | 'post' | 'put' | 'patch' | 'delete';
  /** Parameters are written as in OpenAPI: `/api/vms/{name}`. */
  path: string;
  summary: string;
  /** Without this, anyone who is not signed in gets 401. */
  isPublic?: true;
  query?: z.ZodObject;
  body?: z.ZodType;
  /** The body is sent as a form, and not as JSON. */
  isForm?: true;
  /** The body is a file of any type, which the handler reads from the request. */
  isUpload?: true;
  /** The status of a success. The default is 200. */
  status?: number;
  /** The schema of the JSON that the handler returns, or the media type of a body that the handler sends itself. */
  response?: z.ZodType | string;
  /** The `what` of the audit line for each call. Without it, only errors are logged, as `read` or `request`. */
  audit?: string;
  /** Leaves successful calls out of the audit log. */
  auditErrorsOnly?: true;
}

type ParamNames<Path> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | ParamNames<Rest>
  : never;
type Parsed<Schema> = Schema extends z.ZodType ? z.output<Schema> : unknown;

/** What a handler is given. The router has already checked the session and parsed the query and the body. */
interface Call<Spec extends RouteSpec> {
  request: Request;
  response: Response;
  person: Spec['isPublic'] extends true ? undefined : Identity;
  params: Record<ParamNames<Spec['path']>, string>;
  query: Parsed<Spec['query']>;
  body: Parsed<Spec['body']>;
}

export interface Route<Services> extends RouteSpec {
  handle: (call: Record<keyof Call<RouteSpec>, unknown>, services: Services) => unknown;
}

/** Returns a function that declares a route whose handler uses `Services`, and types the handler from the spec. */
export function routeWith<Services>() {
  return <const Spec extends RouteSpec>(
    spec: Spec,
    handle: (
      call: Call<Spec>,
      services: Services,
    ) => Parsed<Spec['response']> | Promise<Parsed<Spec['response']>>,
  ): Route<Services> =>
    // The cast forgets the spec's types. It is safe because the router builds each call from that same spec.
    ({ ...spec, handle: handle as Route<Services>['handle'] });
}
