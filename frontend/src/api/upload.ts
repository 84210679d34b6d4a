import { ApiError, errorOf } from './request.ts';

/** Sends a file with PUT. This takes XMLHttpRequest, because `fetch` does not report an upload's progress. */
export function upload(
  url: string,
  file: File,
  { signal, onProgress }: { signal: AbortSignal; onProgress: (bytes: number) => void },
): Promise<void> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('PUT', url);
    request.setRequestHeader('content-type', 'application/octet-stream');
    request.upload.addEventListener('progress', ({ loaded }) => onProgress(loaded));
    request.addEventListener('loadend', () => {
      const { status, statusText, responseText } = request;
      if (status === 0) return reject(new ApiError(0, 'unreachable', 'The upload was cut off'));
      if (status < 300) return resolve();
      const headers = { 'content-type': request.getResponseHeader('content-type') ?? '' };
      errorOf(new Response(responseText, { status, statusText, headers })).then(reject, reject);
    });
    signal.addEventListener('abort', () => request.abort());
    request.send(file);
  });
}
