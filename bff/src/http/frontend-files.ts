import { shippedPath } from '@hotdesk/operator/installation';
import type { RequestHandler } from 'express';
import staticFiles from 'express-static-gzip';

/** The frontend uses relative URLs, which resolve wrongly unless the page's own URL ends in a slash. */
const addTrailingSlash: RequestHandler = ({ path, baseUrl, originalUrl }, response, next) => {
  const rest = originalUrl.slice(baseUrl.length);
  if (baseUrl && path === '/' && !rest.startsWith('/')) response.redirect(`${baseUrl}/${rest}`);
  else next();
};

/** Serves the frontend's files, precompressed in an encoding that the browser accepts. */
export function frontendFiles(): RequestHandler[] {
  const files = staticFiles(shippedPath('dist/public'), {
    enableBrotli: true,
    orderPreference: ['br'],
    serveStatic: {
      setHeaders: (response, path) => {
        // An asset's name holds a hash of its content, so browsers may cache it for good.
        const isAsset = /\/assets\/[^/]+$/.test(path);
        response.setHeader('Cache-Control', isAsset ? 'public, max-age=31536000, immutable' : 'no-cache');
      },
    },
  });
  return [addTrailingSlash, files];
}
