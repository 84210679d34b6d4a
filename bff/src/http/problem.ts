import { isStoreError, Refusal, type Log, type RefusalCategory } from '@hotdesk/operator';
import type { ErrorRequestHandler, Response } from 'express';
import { STATUS_CODES } from 'node:http';
import * as z from 'zod';
import { addAuditFields, writeAuditLine } from './audit.ts';
import type { Problem, ProblemCode } from '../contract.ts';

export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly code: ProblemCode,
    message: string,
  ) {
    super(message);
  }
}

export function notSignedIn(response: Response): HttpError {
  response.set('WWW-Authenticate', 'Bearer realm="Hotdesk"');
  const hasToken = response.req.headers.authorization !== undefined;
  const message = hasToken
    ? 'This is no token of apiTokens. Send "Authorization: Bearer TOKEN".'
    : 'Sign in first.';
  return new HttpError(401, 'not-signed-in', message);
}

const statusByCategory: Record<RefusalCategory, number> = {
  invalid: 400,
  unknown: 404,
  forbidden: 403,
  conflict: 409,
  'too-large': 413,
  unavailable: 503,
};

/** What Express and its body parser throw at a malformed request. */
const clientError = z.object({ status: z.int().min(400).max(499), message: z.string() });

function toHttpError(error: unknown): HttpError | undefined {
  if (error instanceof HttpError) return error;
  if (error instanceof Refusal)
    return new HttpError(statusByCategory[error.category], error.code, error.message);
  if (isStoreError(error, 'not-found')) return new HttpError(404, 'not-found', 'It has just been removed.');
  if (isStoreError(error, 'unreachable', 'forbidden', 'conflict')) {
    const message = 'Hotdesk cannot use its store just now. Try again in a moment.';
    return new HttpError(503, 'store-unreachable', message);
  }
  const { data } = clientError.safeParse(error);
  return data && new HttpError(data.status, 'bad-request', `The request cannot be read: ${data.message}.`);
}

function toProblem(error: unknown, log: Log): Problem {
  const { status, code, message } =
    toHttpError(error) ?? new HttpError(500, 'internal', "Something went wrong. The portal's log says what.");
  if (status >= 500) log.error({ err: error }, 'A request failed');
  return { status, code, title: STATUS_CODES[status] ?? 'Error', detail: message };
}

export function problemHandler(log: Log): ErrorRequestHandler {
  return (error, request, response, next) => {
    if (response.headersSent) {
      writeAuditLine(response);
      return next(error);
    }
    const problem = toProblem(error, log);
    addAuditFields(request, { code: problem.code });
    writeAuditLine(response.status(problem.status));
    response.type('application/problem+json').json(problem);
  };
}
