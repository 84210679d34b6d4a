import type { Catalogue } from '../catalogue.ts';

export const vm: Catalogue['vm'] = {
  state: {
    stopped: 'Gestoppt',
    starting: 'Startet',
    running: 'Läuft',
    stopping: 'Stoppt',
    failed: 'Gestört',
    suspending: 'Wird pausiert',
    suspended: 'Pausiert',
    resuming: 'Wird fortgesetzt',
  },
  action: { start: 'Starten', stop: 'Stoppen', reset: 'Zurücksetzen', suspend: 'Pausieren' },
  confirm: {
    stop: {
      title: '{{name}} stoppen?',
      text: 'Der Desktop fährt herunter und beendet seine Programme. Nicht Gespeichertes geht verloren, gespeicherte Dateien bleiben erhalten.',
    },
    reset: {
      title: '{{name}} zurücksetzen?',
      text: 'Der Desktop startet sofort neu, wie nach einem Stromausfall. Nicht Gespeichertes geht verloren, und Dateien, die gerade geschrieben werden, können Schaden nehmen.',
    },
    suspend: {
      title: '{{name}} pausieren?',
      text: 'Der Desktop wird mit allem, was offen ist, gesichert und kommt genauso zurück.',
    },
    discard: {
      title: 'Verwerfen, was auf {{name}} offen ist?',
      text: 'Der Desktop ist pausiert. Nach dem Zurücksetzen startet er neu. Nicht Gespeichertes geht verloren, gespeicherte Dateien bleiben erhalten.',
    },
    usedBy: '{{user}} nutzt ihn gerade.',
  },
  broken: 'Dieser Desktop hat eine Störung.',
  failure: {
    InvalidSpec: 'Die Einstellungen dieses Desktops sind ungültig.',
    CannotProvide:
      'Eine Festplatte oder etwas anderes, das dieser Desktop braucht, ließ sich nicht einrichten.',
    Refused: 'Dieser Desktop darf hier nicht starten.',
    DisplaySecretMissing: 'Dieser Desktop kann nicht starten, weil das Passwort für seinen Bildschirm fehlt.',
    Evicted: 'Der Cluster musste diesen Desktop beenden. Er startet von selbst wieder.',
    CannotStart: 'Der Cluster kann diesen Desktop nicht starten.',
    RunnerEnded: 'Dieser Desktop ist nicht gestartet oder wurde unerwartet beendet.',
    PoweredOff: 'Dieser Desktop hat sich gleich nach dem Start selbst ausgeschaltet.',
    NodeLost: 'Der Server, auf dem dieser Desktop läuft, antwortet nicht.',
    Stalled: 'Dieser Desktop reagiert nicht mehr.',
    CannotResume:
      'Dieser Desktop lässt sich nicht so zurückholen, wie er verlassen wurde. Wenden Sie sich an Ihre Administration, falls er nicht Gespeichertes enthält. Setzen Sie ihn sonst zurück.',
  },
  notice: {
    WaitingForCapacity: 'Der Server ist ausgelastet. Dieser Desktop startet, sobald Platz ist.',
    WaitingForImage: 'Das Image dieses Desktops wird noch erstellt.',
    WaitingForDisks: 'Die Festplatten dieses Desktops sind belegt. Danach kann er starten.',
    WaitingForHost: 'Der Server fährt gleich herunter. Dieser Desktop startet, sobald er wieder da ist.',
    RestorePointsPossible: 'Dieser Desktop kann keine Sicherungspunkte haben.',
    RestartNeeded: 'Eine Änderung wartet auf einen Neustart.',
    TemplateIgnored: 'Die Runner-Vorlage hat keine Wirkung.',
    Reconciled: 'Dieser Desktop ließ sich nicht wie vorgegeben einrichten.',
    ChangesApplied: 'Eine Änderung ist nicht wirksam geworden.',
    DisksResized: 'Eine Festplatte ließ sich nicht vergrößern und behält ihre Größe.',
    other: 'Nicht alle Einstellungen sind wirksam.',
  },
  suspendProblem: {
    runsOn: 'Dieser Desktop ließ sich nicht pausieren und läuft weiter.',
    lost: 'Dieser Desktop ließ sich nicht pausieren und wurde ausgeschaltet. Nicht Gespeichertes ist verloren.',
  },
  left: {
    logout: 'Die Sitzung auf diesem Desktop ist beendet. Beim Öffnen des Desktops beginnt eine neue.',
    shutdown:
      'Dieser Desktop wurde über sein eigenes Menü heruntergefahren und bleibt aus, bis er gestartet wird.',
  },
  maintenance: {
    by: 'Der Server dieses Desktops muss gewartet werden. Speichern Sie Ihre Arbeit und schließen Sie den Desktop bis {{time}}. Er startet dann neu.',
    due: 'Der Server dieses Desktops muss gewartet werden. Speichern Sie jetzt Ihre Arbeit: Der Desktop kann jederzeit neu starten.',
  },
  cpus_one: '{{count}} CPU',
  cpus_other: '{{count}} CPUs',
  mebibytes: '{{size, number}} MiB',
  gibibytes: '{{size, number}} GiB',
  unknownOs: 'System noch nicht gemeldet',
  stopsAt: 'Fährt bei Nichtnutzung herunter: {{time}}',
  suspendsAt: 'Wird bei Nichtnutzung pausiert: {{time}}',
  use: {
    you: 'Von Ihnen genutzt',
    other: 'Von {{user}} genutzt',
    unknown: 'In Benutzung',
    loggedIn: '{{user}} ist angemeldet',
    nobody: 'Niemand verbunden',
  },
};
