import type { Finding } from '../../../base/events.ts';
import type { AccountReader, KnownStep } from '../../known-step.ts';
import type { Reader } from '../reader.ts';
import { buildGraph, type Existing } from './build.ts';
import { findingsIn } from './findings.ts';
import type { Graph, Place } from './graph.ts';
import { parseArn } from './values.ts';

const placeOf = ({ region = '<REGION>', account = '<ACCOUNT_ID>' }: Partial<Place>): Place => ({ region, account });

export const graphFindings = (steps: KnownStep[], reader: Reader, target: Partial<Place>): Finding[] =>
  findingsIn(buildGraph(steps, reader, placeOf(target)));

// A function leads to its role and that to its policies; a listener to its load balancer, a subnet and its VPC.
const MOST_ROUNDS = 5;
const MOST_RESOURCES = 100;
const AT_ONCE = 4;

/** Reads only what a rule asks for, and then asks the rules again. */
export async function graphFindingsIn(
  steps: KnownStep[],
  reader: Reader,
  { target, read }: AccountReader,
): Promise<Finding[]> {
  const { readExisting } = await import('./existing.ts');
  const existing = new Map<string, Existing>();
  const asked = new Set<string>();
  const isHere = (text: string): boolean => {
    const { account = '', region = '' } = parseArn(text) ?? {};
    return ['', 'aws', target.account].includes(account) && ['', target.region].includes(region);
  };
  for (let round = 0; ; round++) {
    const graph: Graph = buildGraph(steps, reader, placeOf(target), [...existing.values()]);
    const findings = findingsIn(graph);
    const wanted = [...graph.wanted]
      .filter(([key, { text }]) => !asked.has(key) && isHere(text))
      .slice(0, MOST_RESOURCES - asked.size);
    if (wanted.length === 0 || round === MOST_ROUNDS) return findings;
    for (const [key] of wanted) asked.add(key);
    for (let i = 0; i < wanted.length; i += AT_ONCE) {
      const found = await Promise.all(
        wanted.slice(i, i + AT_ONCE).map(([, { type, text }]) => readExisting(type, text, read)),
      );
      for (const one of found.flat()) existing.set(`${one.title} ${one.id ?? JSON.stringify(one.params)}`, one);
    }
  }
}
