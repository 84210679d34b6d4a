import type { Catalogue } from '../catalogue.ts';

export const pool: Catalogue['pool'] = {
  state: { available: 'Verfügbar', taken: 'Alle vergeben', waiting: 'Sie warten', failed: 'Nicht verfügbar' },
  free_one: 'Pool mit {{count}} Desktop, {{free}} frei',
  free_other: 'Pool mit {{count, number}} Desktops, {{free, number}} frei',
  broken: 'Dieser Pool kann gerade keinen Desktop vergeben. Sagen Sie Ihrer Administration Bescheid.',
  login: { automatic: 'Meldet Sie automatisch an', manual: 'Sie melden sich am Desktop an' },
  waiting_one: '{{count}} Person wartet',
  waiting_other: '{{count, number}} Personen warten',
  wiped: 'Dateien darauf werden bei der Rückgabe gelöscht',
  releasedAtLogout: 'Abmelden gibt ihn zurück',
  nobodyWaits: 'Niemand wartet',
  line: {
    place: 'Sie sind auf Platz {{place, number}} der Warteschlange',
    next: 'Der nächste freie Desktop gehört Ihnen.',
    ahead_one: '{{count}} Person ist vor Ihnen.',
    ahead_other: '{{count, number}} Personen sind vor Ihnen.',
    stalled: 'Sie bleiben in der Warteschlange und erhalten einen Desktop, sobald der Pool wieder arbeitet.',
    leave: 'Warteschlange verlassen',
  },
  kept: {
    yours: 'Ihr Desktop',
    until: 'Für Sie reserviert bis {{time}}',
    whileOpen: 'Bleibt Ihnen, solange Sie verbunden sind',
    untilNeeded: 'Bleibt Ihnen, bis ihn jemand braucht',
  },
  handBack: {
    label: 'Zurückgeben',
    title: '{{name}} zurückgeben?',
    wipe: 'Ihre Sitzung endet, und alle Dateien, die Sie auf diesem Desktop gespeichert haben, werden endgültig gelöscht. Nur Dateien auf einem Netzlaufwerk bleiben.',
    text: 'Ihre Sitzung endet, und der Desktop geht an die nächste Person, die ihn braucht. Nicht Gespeichertes geht verloren.',
  },
  changes: {
    yours:
      '{{name}} gehört jetzt Ihnen. Öffnen Sie den Desktop bald, sonst kann er an die nächste Person gehen.',
    gone: '{{name}} ist an den Pool zurückgegangen.',
  },
};
