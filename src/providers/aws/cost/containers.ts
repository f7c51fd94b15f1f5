import { asList, type Json } from '../../../base/json.ts';
import { type BilledStep, makerOf, member, numberOf, setting, textOf, textSetting } from './billed-step.ts';
import { byTime, type Charge, type Charges, NOT_KNOWN, shown, unpriced } from './charge.ts';
import { SPOT } from './instances.ts';
import { publicAddresses } from './network.ts';
import * as products from './products.ts';

/** vCPUs or gigabytes, from "512" as from "0.5 vCPU" or "1GB". */
function sizeOf(value: Json | undefined): number {
  const text = textOf(value) ?? '';
  return /(vcpu|gb)$/i.test(text) ? Number.parseFloat(text) : numberOf(value) / 1024;
}

function taskCharge(step: BilledStep, count: number): Charge {
  const definition = makerOf(step, textSetting(step, 'task-definition'), 'ecs register-task-definition', 'family');
  if (!definition) return unpriced('Fargate tasks', 'the plan does not show their task definition');
  const platform = (name: string): string | undefined => textSetting(definition, 'runtime-platform', name);
  if (platform('operatingSystemFamily')?.startsWith('WINDOWS')) return unpriced('Fargate tasks', 'they run Windows');
  const architecture = platform('cpuArchitecture') ?? 'X86_64';
  const isArm = architecture === 'ARM64';
  if (!isArm && architecture !== 'X86_64') return unpriced('Fargate tasks', NOT_KNOWN);
  const [cpus, memory] = [sizeOf(setting(definition, 'cpu')), sizeOf(setting(definition, 'memory'))];
  const resource = `Fargate task, ${shown(cpus)} vCPU, ${shown(memory)} GB${isArm ? ', Arm' : ''}`;
  return byTime(resource, count, [products.fargate('vCPU', isArm), cpus], [products.fargate('GB', isArm), memory]);
}

function service(step: BilledStep): Charge[] {
  const providers = asList(setting(step, 'capacity-provider-strategy')).map((one) =>
    textOf(member(one, 'capacityProvider')),
  );
  const runsOn = providers.length > 0 ? providers : [textSetting(step, 'launch-type')];
  const isSpot = runsOn.includes('FARGATE_SPOT');
  if (!isSpot && !runsOn.every((name) => name === 'FARGATE'))
    return [unpriced('ECS tasks', "they run on their cluster's capacity")];
  const count = numberOf(setting(step, 'desired-count'), 1);
  const isPublic = textSetting(step, 'network-configuration', 'awsvpcConfiguration', 'assignPublicIp') === 'ENABLED';
  return [
    isSpot ? unpriced('Fargate tasks', SPOT) : taskCharge(step, count),
    ...(isPublic ? [publicAddresses(count)] : []),
  ];
}

export const CONTAINERS: Charges = {
  'ecs create-service': service,
  'ecs run-task': () => [unpriced('ECS task', 'it is billed only until it ends')],
  'eks create-cluster': (step) => [
    byTime('EKS control plane', 1, [products.EKS_CLUSTER, 1]),
    ...(setting(step, 'compute-config', 'enabled') ? [unpriced('EKS Auto Mode nodes', NOT_KNOWN)] : []),
  ],
};
