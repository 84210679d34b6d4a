import type { Catalogue } from '../catalogue.ts';

export const images: Catalogue['images'] = {
  title: 'Images',
  about:
    'Öffnen Sie einen Master, ändern Sie ihn, fahren Sie ihn herunter und veröffentlichen Sie ihn für die Desktops, die sein Image nutzen.',
  none: 'Es gibt kein Image, das Sie sehen dürfen.',
  noVersion: 'Noch nichts veröffentlicht',
  currentVersion: 'Neue Festplatten erhalten Version {{version}}',
  problem: 'Dieses Image braucht Aufmerksamkeit.',
  master: 'Master',
  publish: {
    label: 'Veröffentlichen',
    title: '{{name}} veröffentlichen',
    text: 'Alles auf den Festplatten von {{master}} wird zu einer neuen Version. Wenn sie startet, wechseln freie Desktops zu ihr. Keine Sitzung wird unterbrochen.',
    note: 'Was hat sich geändert?',
  },
  step: {
    waiting: 'Wartet auf den Beginn …',
    copying: 'Kopiert die Festplatten …',
    trial: 'Prüft, ob die Version startet …',
  },
  failure: {
    publish: 'Die Veröffentlichung von {{user}} ist fehlgeschlagen ({{time}}).',
    stays: 'Version {{version}} bleibt aktuell.',
    tidy: 'Die Versionen ließen sich nicht lesen oder aufräumen.',
    picture: 'Der Bildschirm am Ende des Probestarts',
  },
  versions: {
    title: 'Versionen',
    name: 'Version {{version}}',
    current: 'Aktuell',
    rollBack: 'Zurückkehren',
    choose: 'Aktuell machen',
    use_one: '{{count}} VM, davon {{running, number}} in Betrieb',
    use_other: '{{count, number}} VMs, davon {{running, number}} in Betrieb',
    keep_one: 'Die neueste Version bleibt erhalten, dazu jede, die in Gebrauch ist.',
    keep_other: 'Die neuesten {{count}} Versionen bleiben erhalten, dazu jede, die in Gebrauch ist.',
    sharesIdentity:
      'Desktops aus dieser Version teilen Maschinen-ID und SSH-Schlüssel des Masters. Installieren Sie die Agenten-CD im Master und veröffentlichen Sie erneut.',
  },
  behind: {
    title: 'Nicht auf der aktuellen Version',
    following_one: '{{count}} VM folgt von selbst, sobald sie frei ist.',
    following_other: '{{count, number}} VMs folgen von selbst, sobald sie frei sind.',
    staying_one: '{{count}} VM kann jemandes Arbeit enthalten und behält deshalb ihre Festplatten.',
    staying_other:
      '{{count, number}} VMs können jemandes Arbeit enthalten und behalten deshalb ihre Festplatten.',
    otherOrigin: 'Nicht aus diesem Image',
    heldBy: 'vergeben an {{user}}',
    renew: 'Erneuern',
    renewAll: '{{count}} freie VMs erneuern',
    confirm_one: '{{name}} erneuern?',
    confirm_other: '{{count}} VMs erneuern?',
    confirmText:
      'Alle Dateien auf den Festplatten von {{names}} werden endgültig gelöscht. Neue Festplatten entstehen aus der aktuellen Version.',
  },
};
