import type { Connection } from '../../providers/architecture.ts';
import { dollars } from '../../providers/cost.ts';
import type { Box, Diagram, Status } from './model.ts';

// The words and colours that the SVG and the Mermaid diagram share.

/** Each status has a sign as well as a colour, for those who cannot tell the colours apart. */
export const STATUSES: Record<Status, { sign: string; colour: string; planned: string; ran: string }> = {
  create: { sign: '+', colour: '#1a7f37', planned: 'create', ran: 'created' },
  update: { sign: '~', colour: '#bf8700', planned: 'update', ran: 'updated' },
  delete: { sign: '−', colour: '#cf222e', planned: 'delete', ran: 'deleted' },
  replace: { sign: '±', colour: '#cf222e', planned: 'delete, then create again', ran: 'deleted, then created again' },
  conflict: { sign: '!', colour: '#8250df', planned: 'conflict', ran: 'conflict' },
  unknown: { sign: '?', colour: '#0969da', planned: 'unknown', ran: 'outcome unknown' },
  failed: { sign: '✗', colour: '#cf222e', planned: 'failed', ran: 'failed' },
  running: { sign: '…', colour: '#0969da', planned: 'running', ran: 'running' },
  none: { sign: '=', colour: '#68707c', planned: 'no change', ran: 'no change' },
  present: { sign: '', colour: '#68707c', planned: 'in this version', ran: 'in this version' },
  existing: { sign: '', colour: '#68707c', planned: 'not changed by this plan', ran: 'not changed by this run' },
};

export const ARROWS: Record<Connection['kind'], string> = {
  traffic: 'traffic',
  trigger: 'trigger',
  uses: 'uses',
  route: 'route to the internet',
};

export const statusesIn = ({ boxes }: Diagram): Status[] =>
  Object.keys(STATUSES).flatMap((status) => boxes.find((box) => box.status === status)?.status ?? []);

export const kindsIn = ({ arrows }: Diagram): Connection['kind'][] =>
  Object.keys(ARROWS).flatMap((kind) => arrows.find((arrow) => arrow.kind === kind)?.kind ?? []);

export const typeOf = ({ type }: Box): string => type.charAt(0).toUpperCase() + type.slice(1);

/** The deploy id is in most names, and tells none from another. */
export const shortNameOf = ({ name }: Box): string => name.replace(/[-_]?<DEPLOY_ID>/g, '') || name;

export const costOf = ({ monthly }: Box): string => (monthly ? `${dollars(monthly)}/mo` : '');

export const tooLarge = ({ boxes }: Diagram): string =>
  `With ${boxes.filter(({ status }) => status).length} different resources, this plan is too large to draw.`;

/** A review says what would happen, and the board what did. */
export type Tense = 'planned' | 'ran';
