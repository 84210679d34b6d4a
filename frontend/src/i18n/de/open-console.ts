import type { Catalogue } from '../catalogue.ts';

export const openConsole: Catalogue['openConsole'] = {
  open: 'Desktop öffnen',
  openIn: { browser: 'Im Browser öffnen', viewer: 'Im Viewer öffnen' },
  viewerOnly: 'Bis dieser Desktop gestoppt und wieder gestartet wurde, lässt er sich nur im Viewer öffnen.',
  progress: {
    assigning: 'Ein Desktop wird für Sie gesucht …',
    waitingForImage: 'Ihr Desktop startet, sobald sein Image erstellt ist …',
    waitingForRoom: 'Warten auf Platz auf dem Server …',
    switchingOn: 'Wird eingeschaltet …',
    handingOver: 'Die vorige Sitzung wird beendet …',
    booting: 'Das System fährt hoch. Gleich geht es los …',
    resuming: 'Ihr Desktop kommt so zurück, wie Sie ihn verlassen haben …',
    loggingIn: 'Sie werden angemeldet …',
    requesting: 'Wird geöffnet …',
  },
  steps: { title: 'Schritte', assign: 'Vergabe', boot: 'Start', login: 'Anmeldung', file: 'Öffnen' },
  loginProblem: 'Die automatische Anmeldung hat nicht geklappt. Melden Sie sich am Desktop selbst an.',
  loginFailure: {
    TimedOut: 'Die Anmeldung hat zu lange gedauert.',
    UnsafeName: 'Ihr Benutzername eignet sich nicht für ein Konto auf diesem Desktop.',
    VmopAgentDisconnected: 'Der Anmelde-Agent dieses Desktops läuft nicht.',
    LoginFailed: 'Der Desktop hat die Anmeldung abgelehnt.',
  },
  obstacle: {
    stopping: 'Warten Sie, bis dieser Desktop heruntergefahren ist.',
    mayNotStart: 'Dieser Desktop ist ausgeschaltet, und Sie dürfen ihn nicht starten.',
    broken: 'Dieser Desktop läuft erst wieder, wenn die Störung behoben ist.',
  },
  ended: {
    failed: '{{name}} konnte nicht starten.',
    stopped: '{{name}} wurde noch während des Starts ausgeschaltet.',
    unserved:
      'Sie stehen nicht mehr in der Warteschlange für {{name}}. Öffnen Sie den Desktop, um sich neu anzustellen.',
    released: 'Der Desktop ging an {{name}} zurück, bevor er bereit war.',
  },
  take: {
    title: '{{name}} übernehmen?',
    from: '{{user}} nutzt gerade diesen Desktop. Die Verbindung wird getrennt, und Sie sehen den Bildschirm so, wie er verlassen wurde.',
    fromUnknown:
      'Jemand nutzt gerade diesen Desktop. Die Verbindung wird getrennt, und Sie sehen den Bildschirm so, wie er verlassen wurde.',
    confirm: 'Übernehmen',
  },
  file: {
    downloaded: 'Öffnen Sie den Download {{name}}.vv',
    valid_one: 'Noch {{count}} Sekunde gültig',
    valid_other: 'Noch {{count}} Sekunden gültig',
    validMinutes: 'Noch {{minutes, number}} Minuten gültig',
    noExpiry: 'Die Datei läuft nicht ab',
    expired: 'Die Datei ist abgelaufen',
    connected: 'Ihr Viewer ist verbunden',
    fresh: 'Neue Datei anfordern',
    trouble: 'Es öffnet sich nichts?',
  },
};
