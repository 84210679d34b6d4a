import { desktopImage } from '../support/desktop.ts';

export default () => void desktopImage();
