import type { Permissions } from '../../permissions.ts';
import type { Reader } from '../reader.ts';

export const permissionsWith = (_reader: Reader): Permissions => ({});
