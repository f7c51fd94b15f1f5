import { asList, type Json, stringsIn } from '../../../base/json.ts';
import { kebab } from '../cli/shapes.ts';
import { type BilledStep, makerOf, member, numberOf, setting, textOf, textSetting } from './billed-step.ts';
import { byTime, type Charge, type Charges, NOT_KNOWN, unpriced } from './charge.ts';
import { publicAddresses } from './network.ts';
import * as products from './products.ts';
import { mappedVolumes, type Volume } from './volumes.ts';

export const SPOT = 'spot prices vary, and are not in the Price List';

/** What instances are started with. */
interface Launch {
  /** The steps that give its settings. */
  steps: BilledStep[];
  /** A setting by its name in the API. */
  get(name: string): Json | undefined;
}

const ownLaunch = (step: BilledStep): Launch => ({ steps: [step], get: (name) => setting(step, kebab(name)) });

/** The step's own settings over those of its launch template. Undefined if the template is not the plan's. */
function launchOf(step: BilledStep, reference: Json | undefined): Launch | undefined {
  if (reference === undefined) return ownLaunch(step);
  const name = ['LaunchTemplateId', 'LaunchTemplateName', 'id', 'name']
    .map((key) => textOf(member(reference, key)))
    .find(Boolean);
  const template = makerOf(step, name, 'ec2 create-launch-template', 'launch-template-name');
  const version = textOf(member(reference, 'Version') ?? member(reference, 'version'));
  const hasVersions = step.stepsTitled('ec2 create-launch-template-version').length > 0;
  if (!template || (hasVersions && version !== '1')) return undefined;
  return {
    steps: [step, template],
    get: (key) => setting(step, kebab(key)) ?? setting(template, 'launch-template-data', key),
  };
}

/** All that the plan says of the image: its id or parameter, and the words of the step that looks it up. */
function imageWords({ steps, get }: Launch): string {
  const lookUps = steps
    .flatMap(({ writtenSources }) => writtenSources)
    .filter(({ parsed }) => parsed.title === 'ec2 describe-images' || parsed.title.startsWith('ssm get-parameter'));
  return [textOf(get('ImageId')), ...lookUps.flatMap(({ step }) => step.args)].join(' ').toLowerCase();
}

interface Image {
  system: 'Linux' | 'Windows' | 'licensed' | 'unknown';
  root?: Volume;
}

function imageOf(launch: Launch): Image {
  const words = imageWords(launch);
  const says = (...names: string[]): boolean => names.some((name) => words.includes(name));
  if (says('rhel', 'suse', 'sles', '-sql_', 'ubuntu-pro', 'marketplace')) return { system: 'licensed' };
  if (says('windows')) return { system: 'Windows' };
  if (says('al2023-ami-kernel', 'al2023-ami-2023')) return { system: 'Linux', root: { type: 'gp3', size: 8 } };
  return { system: says('linux', 'al2023', 'amzn', 'ubuntu', 'debian') ? 'Linux' : 'unknown' };
}

function machineCharge(launch: Launch, { system }: Image, count: number): Charge {
  const type = textOf(launch.get('InstanceType'));
  if (type === undefined) return unpriced('instance', NOT_KNOWN);
  const resource = `${type} instance`;
  const tenancy = textOf(member(launch.get('Placement'), 'Tenancy') ?? launch.get('PlacementTenancy')) ?? 'default';
  if ((launch.get('InstanceMarketOptions') ?? launch.get('SpotPrice')) !== undefined) return unpriced(resource, SPOT);
  if (tenancy !== 'default') return unpriced(resource, 'it is on dedicated hardware');
  if (system === 'licensed') return unpriced(resource, 'its image has a licence fee');
  const label = system === 'unknown' ? 'if its image is Linux' : system;
  return byTime(`${resource}, ${label}`, count, [products.instance(type, system === 'Windows' ? system : 'Linux'), 1]);
}

/** Whether instances in a subnet get a public address. Undefined if the plan does not say. */
function mapsPublicIp(step: BilledStep, subnet: string): boolean | undefined {
  const changes = step.stepsTitled('ec2 modify-subnet-attribute');
  if (changes.some((one) => one.step.forEach !== undefined)) return undefined;
  const change = changes
    .filter((one) => textSetting(one, 'subnet-id') === subnet)
    .map((one) => setting(one, 'map-public-ip-on-launch', 'Value'))
    .findLast((value) => value !== undefined);
  if (typeof change === 'boolean') return change;
  return step.writtenSources.some(({ parsed }) => parsed.title === 'ec2 create-subnet') ? false : undefined;
}

function addressCharges(step: BilledStep, launch: Launch, subnets: string[], count: number): Charge[] {
  const [first] = asList(launch.get('NetworkInterfaces'));
  const asked = launch.get('AssociatePublicIpAddress') ?? member(first, 'AssociatePublicIpAddress');
  if (setting(step, 'no-associate-public-ip-address') === true || asked === false) return [];
  // An Elastic IP takes the place of the instance's own address, and is priced where it is allocated.
  const hasElasticIp = step
    .stepsTitled('ec2 associate-address')
    .some((one) => makerOf(one, textSetting(one, 'instance-id'), step.title) === step);
  if (hasElasticIp && count === 1) return [];
  const places = [...subnets, ...stringsIn(member(first, 'SubnetId'))];
  // With no subnet it starts in the default VPC, which gives each instance an address.
  const answers = asked === true ? [] : places.map((subnet) => mapsPublicIp(step, subnet));
  if (answers.every((maps) => maps === true)) return [publicAddresses(count)];
  if (answers.every((maps) => maps === false)) return [];
  return [unpriced('public IPv4 address', 'its subnet decides whether there is one')];
}

function instanceCharges(
  step: BilledStep,
  launch: Launch | undefined,
  { count, subnets, image }: { count: number; subnets: string[]; image?: Image },
): Charge[] {
  if (!launch) return [unpriced('instances', 'the plan does not show the launch settings that they use')];
  const booted = image ?? imageOf(launch);
  return [
    machineCharge(launch, booted, count),
    ...mappedVolumes(launch.get('BlockDeviceMappings'), booted.root, count),
    ...addressCharges(step, launch, subnets, count),
  ];
}

function runInstances(step: BilledStep): Charge[] {
  // --count may be min:max, and EC2 starts the most that it can.
  const count = numberOf(textSetting(step, 'count')?.split(':').at(-1) ?? setting(step, 'max-count'), 1);
  const launch = launchOf(step, setting(step, 'launch-template'));
  return instanceCharges(step, launch, { count, subnets: stringsIn(setting(step, 'subnet-id')) });
}

function scalingGroup(step: BilledStep): Charge[] {
  if (setting(step, 'mixed-instances-policy') !== undefined)
    return [unpriced('instances', 'the group mixes instance types or spot')];
  const template = setting(step, 'launch-template');
  const name = textSetting(step, 'launch-configuration-name');
  const configuration = makerOf(step, name, 'autoscaling create-launch-configuration', 'launch-configuration-name');
  return instanceCharges(step, template ? launchOf(step, template) : configuration && ownLaunch(configuration), {
    count: numberOf(setting(step, 'desired-capacity') ?? setting(step, 'min-size')),
    subnets: textSetting(step, 'vpc-zone-identifier')?.split(/\s*,\s*/) ?? [],
  });
}

function nodeGroup(step: BilledStep): Charge[] {
  const base = launchOf(step, setting(step, 'launch-template'));
  const amiType = textSetting(step, 'ami-type') ?? '';
  const isWindows = amiType.startsWith('WINDOWS');
  const size = numberOf(setting(step, 'disk-size'), isWindows ? 50 : 20);
  const own: Record<string, Json | undefined> = {
    // On demand, EKS takes the first of the types that it can get.
    InstanceType: textSetting(step, 'instance-types') ?? base?.get('InstanceType') ?? 't3.medium',
    InstanceMarketOptions: textSetting(step, 'capacity-type') === 'SPOT' ? 'spot' : undefined,
  };
  const hasOwnImage = base?.get('ImageId') !== undefined;
  const root = { type: amiType.startsWith('AL2_') ? 'gp2' : 'gp3', size };
  return instanceCharges(step, base && { ...base, get: (name) => own[name] ?? base.get(name) }, {
    count: numberOf(setting(step, 'scaling-config', 'desiredSize'), 2),
    subnets: stringsIn(setting(step, 'subnets')),
    image: hasOwnImage ? undefined : { system: isWindows ? 'Windows' : 'Linux', root },
  });
}

export const INSTANCES: Charges = {
  'ec2 run-instances': runInstances,
  'autoscaling create-auto-scaling-group': scalingGroup,
  'eks create-nodegroup': nodeGroup,
  'ec2 request-spot-instances': () => [unpriced('instances', SPOT)],
  'ec2 request-spot-fleet': () => [unpriced('instances', SPOT)],
};
