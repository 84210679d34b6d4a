import type { ImageView } from '@hotdesk/bff/contract';
import { queryOptions, useMutation, useQueryClient, type UseMutationResult } from '@tanstack/react-query';
import { itemsAt, send } from './request.ts';

/** Polled, because few people see images, and only while this view is open. */
export const imagesQuery = queryOptions({
  queryKey: ['images'],
  queryFn: itemsAt<ImageView>('api/images'),
  refetchInterval: 1000,
});

const imagePath = (name: string): string => `api/images/${encodeURIComponent(name)}`;

export type ImageChange =
  | { action: 'publish'; note: string }
  | { action: 'cancel' }
  | { action: 'choose'; version: number }
  | { action: 'renew'; vms: string[] };

async function changeImage(name: string, change: ImageChange): Promise<void> {
  const path = imagePath(name);
  if (change.action === 'publish') await send('POST', `${path}/versions`, { body: { note: change.note } });
  else if (change.action === 'cancel') await send('DELETE', `${path}/publishing`);
  else if (change.action === 'choose')
    await send('PUT', `${path}/current`, { body: { version: change.version } });
  else for (const vm of change.vms) await send('POST', `${path}/members/${encodeURIComponent(vm)}/renew`);
}

export type ImageMutation = UseMutationResult<void, Error, ImageChange>;

export function useImageChange(name: string): ImageMutation {
  const client = useQueryClient();
  return useMutation({
    mutationFn: (change: ImageChange) => changeImage(name, change),
    onSettled: () => client.invalidateQueries(imagesQuery),
  });
}

/** The time makes the browser fetch each failure's picture anew. */
export const failurePictureUrl = (name: string, at: string): string =>
  `${imagePath(name)}/failure-picture?at=${encodeURIComponent(at)}`;
