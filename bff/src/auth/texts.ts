/** The texts of the page that reports a failed sign-in through a provider. The log uses the English texts. */

export const en = {
  title: 'Sign-in failed',
  back: 'Back to Hotdesk',
  otherAccount: 'Use another account',
  again: 'Sign in again',
  unknownProvider: 'Hotdesk has no sign-on provider of that name.',
  unreachable: 'Hotdesk cannot reach the provider. Try again in a moment.',
  storeUnreachable: 'Hotdesk cannot use its store just now. Try again in a moment.',
  unusable: "Hotdesk cannot use the provider's answer.",
  refused: (code: string): string => `The provider refused the sign-in (${code}).`,
  wrongCredentials: "The provider does not accept Hotdesk's credentials.",
  noIssuer: 'The configuration names no issuer for this provider.',
  issuerMismatch: 'The provider names itself differently from the configuration (wrong issuer).',
  noKeys:
    "Hotdesk cannot get the provider's keys, and without them it trusts only a tokenEndpoint with https.",
  noIdToken: 'The provider sent no ID token.',
  wrongState:
    'This answer belongs to no sign-in begun in this browser (wrong state). It may be too old or already used, or cookies may be blocked.',
  wrongNonce: "The provider's ID token belongs to another sign-in (wrong nonce).",
  wrongIssuer: 'The answer comes from another provider than the configured one (wrong issuer).',
  unknownSender:
    'Hotdesk cannot tell which provider this answer comes from. Ask your administrator to set ownCallback.',
  wrongAudience: "The provider's ID token is meant for another application (wrong audience).",
  wrongTime: "The provider's ID token is not valid at this time. One of the servers' clocks may be wrong.",
  wrongSignature: "The signature on the provider's ID token is not valid.",
  noUser: (claim: string): string => `The provider sent no usable user name in the claim "${claim}".`,
  emailUnverified: (address: string): string =>
    `The provider has not verified that the address ${address} is yours.`,
  rolesNotAList: (claim: string): string => `The provider's claim "${claim}" is not a list of names.`,
  pointer: (claim: string): string =>
    `The provider sent a pointer in place of your "${claim}", so your roles are unknown. Entra ID does that for people in more than 200 groups. Show this to your administrator.`,
  noUserInfo: 'Roles are to be read from userinfo, which this provider does not offer.',
  unreadableAccessToken: "Hotdesk cannot read your roles from the provider's access token.",
  tooManyRoles:
    'Your account has more roles than Hotdesk keeps (256 KiB). Ask your administrator to send Hotdesk only the roles that it needs.',
  notAdmitted: (name: string, reason: string): string =>
    `The provider signed you in as ${name}, but ${reason}. Ask your administrator for access.`,
  notReauthenticated:
    'Someone has signed out in this browser, and the provider did not ask for a password afterwards, or does not confirm it. It may still take you for that person. Sign in again. If that does not help, sign out at the provider.',
  nameBound: (name: string): string =>
    `The name ${name} belongs to another account, which used it here before you. Its desktops and files are not yours, so you cannot sign in with it. Ask your administrator to release the name.`,
  nameRespelt: (name: string, earlier: string): string =>
    `You signed in as “${name}”, but Hotdesk knows you as “${earlier}”. Sign in again, and type your name exactly like that.`,
  damagedBinding: (name: string): string =>
    `Hotdesk cannot tell whose the name ${name} is, because its record is damaged. Show this to your administrator.`,
  refusals: {
    tokenName: (name: string): string => `the name ${name} belongs to an API token`,
    noRole: (): string => 'you have no role that may use Hotdesk',
    emptyName: (): string => 'userMappings turns that into an empty name',
    localName: (name: string): string => `the name ${name} belongs to a local user`,
    foreignName: (name: string): string => `the name ${name} is kept for the users of another provider`,
  },
};

export type Texts = typeof en;
export type LocalizedText = (texts: Texts) => string;

export const de: Texts = {
  title: 'Anmeldung fehlgeschlagen',
  back: 'Zurück zu Hotdesk',
  otherAccount: 'Anderes Konto verwenden',
  again: 'Erneut anmelden',
  unknownProvider: 'Hotdesk kennt keinen Anmeldedienst dieses Namens.',
  unreachable: 'Hotdesk erreicht den Anmeldedienst nicht. Versuchen Sie es gleich noch einmal.',
  storeUnreachable:
    'Hotdesk kann seinen Datenspeicher gerade nicht nutzen. Versuchen Sie es gleich noch einmal.',
  unusable: 'Hotdesk kann die Antwort des Anmeldedienstes nicht verwenden.',
  refused: (code) => `Der Anmeldedienst hat die Anmeldung abgelehnt (${code}).`,
  wrongCredentials: 'Der Anmeldedienst akzeptiert die Zugangsdaten von Hotdesk nicht.',
  noIssuer: 'Die Konfiguration nennt für diesen Anmeldedienst keinen Aussteller (issuer).',
  issuerMismatch: 'Der Anmeldedienst nennt sich anders als in der Konfiguration (falscher issuer).',
  noKeys:
    'Hotdesk erhält die Schlüssel des Anmeldedienstes nicht und vertraut ohne sie nur einem tokenEndpoint mit https.',
  noIdToken: 'Der Anmeldedienst hat kein ID-Token gesendet.',
  wrongState:
    'Diese Antwort gehört zu keiner Anmeldung aus diesem Browser (falscher state). Vielleicht ist sie zu alt oder schon verwendet, oder Cookies sind gesperrt.',
  wrongNonce: 'Das ID-Token gehört zu einer anderen Anmeldung (falsche nonce).',
  wrongIssuer: 'Die Antwort kommt nicht vom konfigurierten Anmeldedienst (falscher issuer).',
  unknownSender:
    'Hotdesk kann nicht erkennen, von welchem Anmeldedienst diese Antwort kommt. Die Administration muss ownCallback setzen.',
  wrongAudience: 'Das ID-Token ist für eine andere Anwendung bestimmt (falsche audience).',
  wrongTime: 'Das ID-Token ist zurzeit nicht gültig. Vielleicht geht die Uhr eines der Server falsch.',
  wrongSignature: 'Die Signatur des ID-Tokens ist ungültig.',
  noUser: (claim) => `Der Anmeldedienst hat im Claim „${claim}“ keinen brauchbaren Benutzernamen gesendet.`,
  emailUnverified: (address) =>
    `Der Anmeldedienst hat nicht bestätigt, dass die Adresse ${address} Ihnen gehört.`,
  rolesNotAList: (claim) => `Der Claim „${claim}“ des Anmeldedienstes ist keine Liste von Namen.`,
  pointer: (claim) =>
    `Der Anmeldedienst hat statt „${claim}“ nur einen Verweis gesendet, daher sind Ihre Rollen unbekannt. Entra ID tut das bei mehr als 200 Gruppen. Zeigen Sie dies Ihrer Administration.`,
  noUserInfo: 'Die Rollen sollen aus userinfo gelesen werden, das dieser Anmeldedienst nicht anbietet.',
  unreadableAccessToken: 'Hotdesk kann Ihre Rollen nicht aus dem Access-Token des Anmeldedienstes lesen.',
  tooManyRoles:
    'Ihr Konto hat mehr Rollen, als Hotdesk speichert (256 KiB). Bitten Sie Ihre Administration, nur die nötigen Rollen an Hotdesk zu senden.',
  notAdmitted: (name, reason) =>
    `Der Anmeldedienst hat Sie als ${name} angemeldet, aber ${reason}. Bitten Sie Ihre Administration um Zugang.`,
  notReauthenticated:
    'In diesem Browser hat sich jemand abgemeldet, und der Anmeldedienst hat danach nicht nach einem Passwort gefragt oder bestätigt es nicht. Vielleicht hält er Sie noch für diese Person. Melden Sie sich erneut an. Hilft das nicht, melden Sie sich beim Anmeldedienst ab.',
  nameBound: (name) =>
    `Der Name ${name} gehört zu einem anderen Konto, das ihn hier vor Ihnen verwendet hat. Dessen Desktops und Dateien sind nicht Ihre, daher können Sie sich damit nicht anmelden. Bitten Sie Ihre Administration, den Namen freizugeben.`,
  nameRespelt: (name, earlier) =>
    `Sie haben sich als „${name}“ angemeldet, aber Hotdesk kennt Sie als „${earlier}“. Melden Sie sich erneut an, und schreiben Sie Ihren Namen genau so.`,
  damagedBinding: (name) =>
    `Hotdesk kann nicht feststellen, wem der Name ${name} gehört, weil der Eintrag dazu beschädigt ist. Zeigen Sie dies Ihrer Administration.`,
  refusals: {
    tokenName: (name) => `der Name ${name} gehört zu einem API-Token`,
    noRole: () => 'Sie haben keine Rolle, die Hotdesk nutzen darf',
    emptyName: () => 'userMappings macht daraus einen leeren Namen',
    localName: (name) => `der Name ${name} gehört zu einem lokalen Konto`,
    foreignName: (name) => `der Name ${name} ist den Konten eines anderen Anmeldedienstes vorbehalten`,
  },
};
