/**
 * The shape of a VirtualMachine's spec. The CRD is generated from it, and must accept everything that VM-Operator's
 * CRD does, so the schema is lenient. The stricter rules are in `vm-validation.ts`.
 * A field that takes effect only at a start must also be listed in `needs-restart.ts`.
 */
import * as z from 'zod';
import { stringMap } from '../resource/metadata.ts';
import { grantSchema } from '../access/permissions.ts';
import { captionFields, offByDefault, optionalText } from '../resource/fields.ts';

export const maxRestorePoints = 50;
export const maxPodEntries = 64;
export const limitedPodFields = ['tolerations', 'podLabels', 'podAnnotations'] as const;

const freeForm = z.record(z.string(), z.unknown());
const quantity = z.union([z.string(), z.number()]);
const nullableStringMap = z.record(z.string(), z.string().nullable());
const nicDevice = optionalText('The QEMU model of the card. By default virtio-net, or e1000e for Windows.');
const textOrMapping = z.union([freeForm, z.string()]);

const network = z.object({
  tap: z
    .object({
      bridge: z.string().default('br0').describe('The bridge on the host to join.'),
      device: nicDevice,
      mac: optionalText('The MAC address. By default, one is generated and kept.'),
    })
    .optional()
    .describe('A card on a bridge of the host.'),
  user: z
    .object({ device: nicDevice, net: optionalText('The subnet, in CIDR form.') })
    .optional()
    .describe("A card behind QEMU's own NAT."),
});

const claimTemplate = z.object({
  apiVersion: optionalText('Has no effect.'),
  kind: optionalText('Has no effect.'),
  metadata: z
    .looseObject({
      name: optionalText('Names the disk, so that it keeps its claim when disks move.'),
      labels: stringMap.optional().describe('Labels for the claim.'),
      annotations: stringMap.optional().describe('Annotations for the claim.'),
    })
    .optional()
    .describe("The claim's metadata."),
  spec: z
    .looseObject({
      accessModes: z
        .array(z.string())
        .default(['ReadWriteOnce'])
        .describe('As in any PersistentVolumeClaim.'),
      volumeMode: z.string().default('Block').describe('As in any PersistentVolumeClaim.'),
      resources: z
        .looseObject({
          requests: z.record(z.string(), quantity).optional().describe('"storage" is the size of the disk.'),
        })
        .optional()
        .describe('As in any PersistentVolumeClaim.'),
    })
    .prefault({})
    .describe('The spec of a PersistentVolumeClaim.'),
});

const disk = z.object({
  volumeClaimTemplate: claimTemplate.optional().describe('A hard disk. It outlives the VM.'),
  baseImage: optionalText(
    'On one host, the image with which a new hard disk begins: raw, or qcow2 if its name ends so.',
  ),
  image: optionalText('The VmImage with whose current version a new hard disk begins.'),
  bus: z
    .enum(['virtio', 'sata'])
    .optional()
    .describe('How a hard disk is attached. By default virtio, or sata for Windows.'),
  cdrom: z
    .object({
      image: z
        .string()
        .default('')
        .describe('A name in the image repository, an absolute path or a URL. "" is an empty drive.'),
    })
    .optional()
    .describe('A CD drive.'),
  bootindex: z.int().optional().describe('The place in the boot order, lowest first.'),
});

const spice = z.object({
  port: z
    .union([z.int(), z.literal('auto')], 'must be a whole number or auto')
    .default(5900)
    .describe('The port on the host, which no two VMs can share. auto picks a free one at each start.'),
  server: optionalText("The host named in the connection file. By default the VM's node."),
  proxyUrl: optionalText('An HTTP proxy for the viewer.'),
  generateSecret: z.boolean().default(true).describe('Make a display secret if there is none.'),
  allowOpenConsole: z
    .boolean()
    .optional()
    .describe('With generateSecret: false, start with no password even if the VM has had a display secret.'),
  streamingVideo: optionalText('Which screen regions SPICE encodes as video: off, all or filter.'),
  usbRedirects: z.int().default(2).describe('How many USB devices a viewer can pass in.'),
});

const machine = z.object({
  state: z.enum(['Stopped', 'Running']).default('Stopped').describe('Whether the VM should run.'),
  guestOs: z
    .enum(['linux', 'windows'])
    .optional()
    .describe('Chooses the CPU flags, clock and devices that the guest needs. By default linux.'),
  maximumCpus: z.int().optional().describe('The most CPUs that the VM can have. Give this or cpuTopology.'),
  cpuTopology: z
    .object({
      sockets: z.int().default(1).describe('Sockets.'),
      diesPerSocket: z.int().default(0).describe('Dies in a socket; 0 leaves this level out.'),
      coresPerDie: z.int().default(0).describe('Cores in a die; 0 leaves this level out.'),
      threadsPerCore: z.int().default(0).describe('Threads in a core; 0 leaves this level out.'),
    })
    .optional()
    .describe('The layout of the CPUs. Its product is the maximum.'),
  currentCpus: z.int().optional().describe('The CPUs that the VM is to have now. By default the maximum.'),
  maximumRam: quantity.default('1G').describe('The most RAM that the VM can have, such as 8Gi.'),
  currentRam: quantity.optional().describe('The RAM that the VM is to have now. By default the maximum.'),
  firmware: z
    .enum(['bios', 'uefi', 'uefi-4m', 'secure', 'secure-4m'])
    .default('uefi')
    .describe('The firmware.'),
  cpuModel: z.string().default('host').describe('The QEMU CPU model. Without KVM, "host" becomes "max".'),
  machineUuid: optionalText('The UUID that the guest sees. By default made once and kept.'),
  useTpm: offByDefault('Give the guest a TPM 2.'),
  bootMenu: offByDefault("Offer the firmware's boot menu."),
  rtcBase: optionalText(
    'The hardware clock: utc, localtime or a date. By default utc, or localtime for Windows.',
  ),
  rtcClock: z.string().default('rt').describe('What drives the hardware clock: rt, host or vm.'),
  powerdownTimeout: z.int().default(900).describe('Seconds that the guest has to shut down.'),
  networks: z.array(network).default([]).describe('Network cards, in order.'),
  disks: z.array(disk).default([]).describe('Hard disks and CD drives, in order.'),
  display: z
    .object({
      adapter: z
        .enum(['virtio', 'qxl', 'vga'])
        .optional()
        .describe('The graphics card. By default virtio, or qxl for Windows.'),
      outputs: z.int().default(1).describe('How many monitors the VM has.'),
      clipboard: z
        .enum(['both', 'toGuest', 'off'])
        .optional()
        .describe('Which ways copied text may go, in the browser and the viewer. By default both.'),
      fileTransfer: z
        .boolean()
        .optional()
        .describe('Whether people can send files to the guest. By default true.'),
      loggedInUser: optionalText("The user whom the guest's agent logs in."),
      sharedAccount: optionalText("An account that the guest's agent logs in, for whoever may open the VM."),
      loginTimeout: z.int().default(30).describe('Seconds that the agent has for a login or a logout.'),
      spice: spice.prefault({}).describe('The console.'),
    })
    .prefault({})
    .describe('The display.'),
});

/**
 * Fills in the defaults that depend on `guestOs`, which a CRD cannot express. `machine.ts` has those of `bus` and
 * `adapter`: a field that is added here changes the digest of every spec, and running VMs would seem to need a restart.
 */
function withGuestDefaults(vm: z.output<typeof machine>) {
  const isWindows = vm.guestOs === 'windows';
  const withModel = <Card extends { device?: string }>(card: Card) => ({
    ...card,
    device: card.device ?? (isWindows ? 'e1000e' : 'virtio-net'),
  });
  return {
    ...vm,
    rtcBase: vm.rtcBase ?? (isWindows ? 'localtime' : 'utc'),
    networks: vm.networks.map(({ tap, user }) => ({
      ...(tap && { tap: withModel(tap) }),
      ...(user && { user: withModel(user) }),
    })),
  };
}

export const vmSpecSchema = z.object({
  ...captionFields,
  permissions: z.array(grantSchema([])).default([]).describe('Who may do what with this VM.'),
  pools: z.array(z.string()).default([]).describe('The pools that this VM belongs to.'),
  guestShutdownStops: offByDefault(
    'Whether every shutdown from inside stops the VM. If not, it starts again unless a person was using it.',
  ),
  idleTimeout: optionalText('Stop the VM after this long with no console: an ISO 8601 duration.'),
  suspend: z
    .boolean()
    .optional()
    .describe(
      "Save the guest's memory in place of shutting it down when it is idle, or its host or node goes down. People may too.",
    ),
  untouchedTimeout: optionalText(
    'Close a browser console after this long with no key or mouse: an ISO 8601 duration of at most a week.',
  ),
  restorePoints: z
    .object({
      keep: z
        .int()
        .default(0)
        .describe(`How many to keep, at most ${maxRestorePoints}. The oldest goes first.`),
      every: optionalText(
        'Take one unasked this often while the VM runs: an ISO 8601 duration from a second to a year.',
      ),
    })
    .optional()
    .describe("Copies of the VM's disks to which people with restore can go back."),
  image: z
    .object({
      source: optionalText('The whole name of the image.'),
      repository: optionalText('The registry, when there is no source.'),
      path: optionalText('The path in that registry.'),
      version: optionalText('The tag.'),
      pullPolicy: optionalText("The pod's imagePullPolicy."),
    })
    .optional()
    .describe("The runner's image. By default the portal's own."),
  resources: freeForm.optional().describe("The pod's resources. By default derived from CPUs and RAM."),
  nodeName: optionalText('The node to run on. It becomes part of the node affinity, so taints apply.'),
  nodeSelector: freeForm.optional().describe('Passed to the pod.'),
  affinity: freeForm.optional().describe('Passed to the pod.'),
  tolerations: z.array(freeForm).optional().describe(`Passed to the pod. At most ${maxPodEntries}.`),
  priorityClassName: optionalText('Passed to the pod.'),
  podLabels: stringMap.optional().describe(`At most ${maxPodEntries} labels for the pod. Hotdesk's own win.`),
  podAnnotations: stringMap
    .optional()
    .describe(`At most ${maxPodEntries} annotations for the pod. Hotdesk's own win.`),
  loadBalancerService: z
    .object({
      labels: nullableStringMap.optional().describe('Added to the configured labels; null removes one.'),
      annotations: nullableStringMap
        .optional()
        .describe('Added to the configured annotations; null removes one.'),
    })
    .optional()
    .describe("Adjusts the VM's LoadBalancer Service. {} opts out of it."),
  cloudInit: z
    .object({
      metaData: stringMap.optional().describe('The file meta-data.'),
      userData: textOrMapping
        .optional()
        .describe('The file user-data: its text, or the keys of a cloud-config.'),
      networkConfig: textOrMapping.optional().describe('The file network-config: its text, or its keys.'),
    })
    .optional()
    .describe('Data for cloud-init, given to the guest as a CIDATA disk.'),
  runnerTemplate: z
    .object({
      source: optionalText('Has no effect. The condition TemplateIgnored says so.'),
      update: z.boolean().optional().describe('Has no effect.'),
    })
    .optional()
    .describe('Accepted from VM-Operator.'),
  loggingProperties: optionalText('Accepted from VM-Operator. Has no effect.'),
  vm: machine.transform(withGuestDefaults).describe('The machine.'),
});

export type VmSpec = z.output<typeof vmSpecSchema>;
export type Machine = VmSpec['vm'];
export type ClaimTemplate = z.output<typeof claimTemplate>;
