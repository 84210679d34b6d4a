import type { Catalogue } from '../catalogue.ts';

export const restorePoints: Catalogue['restorePoints'] = {
  label: 'Sicherungspunkte',
  title: 'Sicherungspunkte von {{name}}',
  about_one:
    'Ein Sicherungspunkt hält die Dateien auf den Festplatten dieses Desktops zu einem Zeitpunkt fest. Der neueste bleibt erhalten.',
  about_other:
    'Ein Sicherungspunkt hält die Dateien auf den Festplatten dieses Desktops zu einem Zeitpunkt fest. Die neuesten {{count}} bleiben erhalten.',
  none: 'Es gibt noch keinen.',
  take: 'Jetzt anlegen',
  by: 'Angelegt von {{user}}',
  unasked: 'Automatisch angelegt',
  doing: {
    take: 'Er wird angelegt. Sie können weiterarbeiten.',
    restore: 'Wird wiederhergestellt …',
    delete: 'Wird gelöscht …',
  },
  done: {
    take: 'Er ist angelegt.',
    restore: 'Die Dateien sind wieder wie damals.',
    delete: 'Er ist gelöscht.',
  },
  failed: {
    take: 'Der Sicherungspunkt ließ sich nicht anlegen.',
    restore: 'Das Wiederherstellen ist fehlgeschlagen. Die Dateien sind unverändert.',
    delete: 'Der Sicherungspunkt ließ sich nicht löschen.',
  },
  confirm: {
    take: {
      label: 'Ersetzen',
      title: 'Den ältesten Sicherungspunkt ersetzen?',
      text: 'Für einen weiteren ist kein Platz. Der vom {{time}} wird deshalb gelöscht.',
    },
    restore: {
      label: 'Wiederherstellen',
      title: '{{name}} auf diesen Stand zurücksetzen?',
      text: 'Alles, was seit dem {{time}} auf diesem Desktop gespeichert, geändert oder installiert wurde, geht verloren. Dateien in einem gemeinsamen Heimatverzeichnis bleiben, wie sie sind.',
    },
    delete: {
      label: 'Löschen',
      title: 'Diesen Sicherungspunkt löschen?',
      text: 'Sie können dann nicht mehr zum Stand vom {{time}} zurückkehren.',
    },
    restarts: 'Der Desktop startet neu. Auch nicht Gespeichertes geht verloren.',
  },
};
