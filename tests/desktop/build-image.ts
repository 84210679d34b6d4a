import { desktopImage, withSsh } from '../support/desktop.ts';

export default () => {
  desktopImage();
  // The cluster's slow tests need this one too, and cannot reach a mirror.
  if (process.env.SLOW) desktopImage(withSsh);
};
