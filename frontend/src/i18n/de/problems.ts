import type { Catalogue } from '../catalogue.ts';

export const problems: Catalogue['problems'] = {
  codes: {
    'not-found': 'Diesen Desktop gibt es nicht mehr, oder Sie haben keinen Zugriff mehr darauf.',
    'not-permitted': 'Dazu fehlt Ihnen die Berechtigung.',
    'tiles-fixed': 'Ihre Kacheln legt Ihre Administration fest.',
    'already-running': 'Dieser Desktop ist schon eingeschaltet.',
    'already-stopped': 'Dieser Desktop ist schon ausgeschaltet oder fährt gerade herunter.',
    'not-running': 'Dieser Desktop läuft nicht.',
    'cannot-suspend': 'Dieser Desktop ist nicht zum Pausieren eingerichtet.',
    'not-assigned': 'Dieser Desktop ist an niemanden vergeben.',
    'in-use': 'Jemand anderes nutzt gerade diesen Desktop.',
    'confirm-take':
      'Jemand anderes hat diesen Desktop gerade geöffnet. Öffnen Sie ihn erneut, um ihn zu übernehmen.',
    'handing-over': 'Dieser Desktop wird für die nächste Person vorbereitet.',
    'logging-in': 'Sie werden gerade an diesem Desktop angemeldet.',
    'file-expired': 'Die Datei ist abgelaufen. Fordern Sie eine neue an.',
    'restart-needed': 'Dieser Desktop muss erst gestoppt und wieder gestartet werden. {{detail}}',
    'bad-secret':
      'Dieser Desktop ist fehlerhaft eingerichtet. Geben Sie Ihrer Administration diese Meldung weiter: {{detail}}',
    'bad-file-name': 'Der Name ist zu lang oder enthält ein unzulässiges Zeichen. Benennen Sie die Datei um.',
    'file-too-large': 'Die Datei ist zu groß.',
    'no-console': 'Die Konsole ist nicht mehr geöffnet.',
    'no-agent': 'Auf diesem Desktop läuft kein spice-vdagent, der Dateien annimmt.',
    'file-refused': 'Der Desktop hat die Datei nicht angenommen: {{detail}}',
    'no-such-version': 'Diese Version gibt es nicht mehr.',
    'no-such-restore-point': 'Diesen Sicherungspunkt gibt es nicht mehr.',
    publishing: 'Es wird schon eine Version veröffentlicht.',
    'not-publishing': 'Die Veröffentlichung ist schon beendet.',
    'master-running': 'Fahren Sie zuerst den Master herunter.',
    'master-suspended': 'Der Master ist pausiert. Starten Sie ihn, und fahren Sie ihn herunter.',
    'cannot-publish': 'Dieses Image lässt sich nicht veröffentlichen: {{detail}}',
    'not-renewable': 'Diese VM lässt sich nicht erneuern: {{detail}}',
    'no-restore-points': 'Dieser Desktop kann keine Sicherungspunkte haben: {{detail}}',
    'restore-points-busy':
      'Für die Sicherungspunkte stehen zu viele Aufträge an. Versuchen Sie es später erneut.',
    'restore-point-failed': 'Das hat nicht geklappt: {{detail}}',
    'runner-silent': 'Der Desktop hat nicht rechtzeitig geantwortet. Versuchen Sie es gleich noch einmal.',
    'not-signed-in': 'Sie wurden abgemeldet. Melden Sie sich erneut an.',
    'wrong-credentials': 'Benutzername oder Passwort ist falsch.',
    'name-taken':
      'Diesen Namen hat schon jemand über einen Anmeldedienst. Bitten Sie Ihre Administration, Ihr lokales Konto umzubenennen.',
    'too-many-attempts': 'Zu viele Versuche. Warten Sie eine Weile und versuchen Sie es dann erneut.',
    'too-many-streams': 'Hotdesk ist in zu vielen Ihrer Browser geöffnet. Schließen Sie es in einigen.',
    'cross-site':
      'Hotdesk nimmt von dieser Adresse keine Änderungen an. Geben Sie Ihrer Administration diese Meldung weiter: {{detail}}',
    'bad-request': 'Hotdesk kann diese Eingabe nicht verarbeiten: {{detail}}',
    'store-unreachable':
      'Hotdesk erreicht seinen Datenspeicher gerade nicht. Versuchen Sie es gleich noch einmal.',
    internal: 'Im Portal ist ein Fehler aufgetreten: {{detail}}',
    unreachable: 'Das Portal antwortet nicht. Prüfen Sie Ihre Verbindung und versuchen Sie es erneut.',
  },
  inUseBy: '{{user}} nutzt gerade diesen Desktop.',
  notPermitted: {
    start: 'Sie dürfen diesen Desktop nicht starten.',
    stop: 'Sie dürfen diesen Desktop nicht stoppen.',
    reset: 'Sie dürfen diesen Desktop nicht zurücksetzen.',
    suspend: 'Sie dürfen diesen Desktop nicht pausieren.',
    resize: 'Sie dürfen CPUs und RAM dieses Desktops nicht ändern.',
    console: 'Sie dürfen diesen Desktop nicht öffnen.',
  },
  unexpected: 'Etwas ist schiefgegangen: {{detail}}',
};
