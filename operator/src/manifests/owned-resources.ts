/** An export from a cluster also holds what Hotdesk created there: pools' members and VMs' display secrets. */
import { parseResource } from '../model/resource/kinds.ts';
import type { Manifest } from './manifests.ts';

/**
 * Returns a test for the manifests that their owner among `manifests` will create again. Applied as written, a member
 * would take a name that its pool needs and never be wiped, and a display secret would restore an old password.
 */
export function isRecreatedByOwner(manifests: readonly Manifest[]): (manifest: Manifest) => boolean {
  const byId = new Map(manifests.map((manifest) => [`${manifest.kind}/${manifest.name}`, manifest]));
  return ({ kind, name, owner }) => {
    const ownerManifest = owner && byId.get(`${kind === 'vm' ? 'pool' : 'vm'}/${owner}`);
    if (!ownerManifest || kind === 'pool' || kind === 'image') return false;
    if (kind === 'vm') return parseResource('pool', ownerManifest.body).spec.template !== undefined;
    const { generateSecret } = parseResource('vm', ownerManifest.body).spec.vm.display.spice;
    return generateSecret && name === `${owner}-display-secret`;
  };
}
