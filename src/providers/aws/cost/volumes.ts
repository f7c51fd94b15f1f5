import { asList, type Json } from '../../../base/json.ts';
import { member, numberOf, setting, textOf } from './billed-step.ts';
import { byTime, type Charge, type Charges, type Part, shown, unpriced } from './charge.ts';
import * as products from './products.ts';

const GP3_INCLUDES = { iops: 3000, throughput: 125 };
// Above this, io2 has lower rates, which are products of their own.
const IO2_FIRST_RATE = 32_000;
const ROOT_DEVICES = ['/dev/xvda', '/dev/sda1'];

export interface Volume {
  type: string;
  size: number;
  iops?: Json;
  throughput?: Json;
}

export function volumeCharge({ type, size, iops, throughput }: Volume, count: number): Charge {
  const resource = `${type} volume, ${shown(size)} GB`;
  const parts: Part[] = [[products.volume(type), size]];
  if (type === 'io2' && numberOf(iops) > IO2_FIRST_RATE) return unpriced(resource, 'its IOPS have several rates');
  if (type === 'io1' || type === 'io2') parts.push([products.volumeIops(type), numberOf(iops)]);
  if (type === 'gp3')
    parts.push(
      [products.volumeIops(type), Math.max(0, numberOf(iops, 0) - GP3_INCLUDES.iops)],
      [products.VOLUME_THROUGHPUT, Math.max(0, numberOf(throughput, 0) - GP3_INCLUDES.throughput) / 1024],
    );
  return byTime(iops === undefined ? resource : `${resource}, ${shown(numberOf(iops))} IOPS`, count, ...parts);
}

/** The volumes of `count` instances. `root` is that of their image, where it is known. */
export function mappedVolumes(mappings: Json | undefined, root: Volume | undefined, count: number): Charge[] {
  const disks = asList(mappings).filter((mapping) => member(mapping, 'Ebs') !== undefined);
  const isRoot = (mapping: Json): boolean => ROOT_DEVICES.includes(textOf(member(mapping, 'DeviceName')) ?? '');
  const fromImage = unpriced('root volume', 'its image sets its size or type');
  const mapped = disks.map((mapping) => {
    const ebs = (name: string): Json | undefined => member(mapping, 'Ebs', name);
    const usual = isRoot(mapping) ? root : { type: 'gp2', size: Number.NaN };
    const type = textOf(ebs('VolumeType')) ?? usual?.type;
    if (type === undefined || (!usual && ebs('VolumeSize') === undefined)) return fromImage;
    const size = numberOf(ebs('VolumeSize'), usual?.size);
    return volumeCharge({ type, size, iops: ebs('Iops'), throughput: ebs('Throughput') }, count);
  });
  if (disks.some(isRoot)) return mapped;
  return [root ? volumeCharge(root, count) : fromImage, ...mapped];
}

export const VOLUMES: Charges = {
  'ec2 create-volume': (step) => [
    volumeCharge(
      {
        type: textOf(setting(step, 'volume-type')) ?? 'gp2',
        size: numberOf(setting(step, 'size')),
        iops: setting(step, 'iops'),
        throughput: setting(step, 'throughput'),
      },
      1,
    ),
  ],
};
