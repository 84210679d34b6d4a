/** Node.js has one time limit for the bodies of all requests. This takes its place, so that an upload can be exempt. */
import type { RequestHandler, Response } from 'express';

const timeoutMs = 300_000;
const timers = new WeakMap<Response, NodeJS.Timeout>();

function startTimer(response: Response): void {
  const { req: request } = response;
  const { socket } = request;
  const timer = setTimeout(() => request.complete || socket.destroy(), timeoutMs).unref();
  timers.set(response, timer);
  request.once('close', () => clearTimeout(timer));
}

export const limitBodyTime: RequestHandler = ({ headers }, response, next) => {
  if (headers['content-length'] ?? headers['transfer-encoding']) startTimer(response);
  next();
};

/** Lifts the limit until the request has been answered. What is left of the body is then read and dropped. */
export function allowSlowBody(response: Response): void {
  clearTimeout(timers.get(response));
  response.once('finish', () => {
    if (!response.req.complete) startTimer(response);
    response.req.on('data', () => undefined).resume();
  });
}
