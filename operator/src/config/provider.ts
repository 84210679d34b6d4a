/** The schema of an entry of `providers` in the configuration. */
import * as z from 'zod';
import { offByDefault, optionalText } from '../model/resource/fields.ts';
import * as fields from './field-schemas.ts';

const name = z.string().min(1);

const mapping = z.strictObject({
  from: fields.regularExpression.describe('A regular expression that must match the whole name.'),
  to: z.string().describe('The replacement, in which $1 is the first group.'),
});

export const providerSchema = z
  .strictObject({
    name: name.describe("The provider's name in URLs and logs."),
    displayName: optionalText("The text on the provider's sign-in button."),
    issuer: fields.webUrl.optional().describe('The issuer, from which the endpoints are discovered.'),
    configurationEndpoint: fields.webUrl.optional().describe('The full URL of the discovery document.'),
    authorizationEndpoint: fields.webUrl.optional().describe('The sign-in URL. Needs tokenEndpoint.'),
    tokenEndpoint: fields.webUrl.optional().describe('The token URL. Needs authorizationEndpoint.'),
    clientId: name.describe("The portal's client ID."),
    secret: optionalText("The portal's client secret."),
    clientAuthentication: z
      .enum(['basic', 'post'])
      .optional()
      .describe('How the secret is sent. By default basic, unless discovery does not offer that.'),
    caFile: name
      .max(4096)
      .optional()
      .describe('A PEM file with the authorities to trust for this provider, in place of the usual ones.'),
    ownCallback: offByDefault('Use the redirect URI oauth/callback/NAME, which no other provider shares.'),
    verifyIssuer: z
      .boolean()
      .default(true)
      .describe('Refuse an answer that could as well have come from another provider.'),
    verifyReauthentication: z
      .boolean()
      .default(true)
      .describe('After a sign-out, refuse a sign-in for which the provider did not ask for credentials.'),
    scopes: z
      .array(fields.scope)
      .optional()
      .describe('The scopes to request besides openid. By default profile, and roles if it is offered.'),
    userClaim: name.default('preferred_username').describe('The token claim that holds the user name.'),
    nameClaim: name.default('name').describe('The token claim that holds the name to display.'),
    roleClaims: z
      .array(name)
      .default(['roles'])
      .describe('The token claims that hold roles. A dot selects a nested claim: realm_access.roles.'),
    rolesFrom: z
      .enum(['idToken', 'userinfo', 'accessToken'])
      .optional()
      .describe('Where roles are read from. By default the ID token, or else userinfo.'),
    userPrefix: z
      .string()
      .default('')
      .describe("A prefix for this provider's user names, to keep them apart from other providers'."),
    lowerCaseNames: offByDefault("Turn this provider's user names into lower case, before userMappings."),
    sharesNames: offByDefault(
      'Treat a user name as the same person here, locally and at other providers that set this.',
    ),
    authorizedRoles: z
      .array(z.string())
      .optional()
      .describe('The unmapped roles that may sign in. "" matches people with no role. By default anyone.'),
    userMappings: z.array(mapping).default([]).describe('Rules that rename users. The first match wins.'),
    roleMappings: z.array(mapping).default([]).describe('Rules that rename roles. The first match wins.'),
  })
  .refine(({ issuer, configurationEndpoint }) => issuer ?? configurationEndpoint, {
    path: ['issuer'],
    message: 'is missing; give issuer or configurationEndpoint, so that the provider can be found',
  })
  .refine(
    (provider) =>
      provider.configurationEndpoint ?? !provider.authorizationEndpoint === !provider.tokenEndpoint,
    'give both authorizationEndpoint and tokenEndpoint, or neither',
  )
  .refine(({ clientAuthentication, secret }) => !clientAuthentication || secret, {
    path: ['clientAuthentication'],
    message: 'needs a secret; give one, or remove this key for a public client',
  });

export type ProviderConfig = z.output<typeof providerSchema>;
