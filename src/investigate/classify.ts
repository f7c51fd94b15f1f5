import { words } from '../base/text.ts';
import type { Collecting, Collector, Frame, Topic } from '../clouds/collector.ts';

interface Rule {
  intent: string;
  when: RegExp;
  topics: Topic[];
  /** Its topics are looked at for every service, whichever the question names. */
  isWide?: boolean;
}

const RULES: Rule[] = [
  {
    intent: 'troubleshoot',
    when: /\b(fail\w*|errors?|erroring|broken?|wrong|down|crash\w*|(not|n't|stopped) (work|respond)\w*|problems?|incidents?|outages?|unhealthy|stuck|5(\d\d|xx)s?|tim(ing|ed?) ?outs?|exceptions?)\b/i,
    topics: ['logs', 'metrics', 'availability', 'deployments', 'queues', 'pipelines', 'kubernetes', 'infrastructure'],
  },
  {
    intent: 'review',
    when: /\b(anything|everything|what('s| is)) (wrong|ok|okay|broken|fine)\b|\bhealth of\b|\bneeds? attention\b/i,
    topics: ['logs', 'metrics', 'availability', 'queues', 'security', 'infrastructure'],
  },
  { intent: 'logs', when: /\blog(s|ged|ging)?\b/i, topics: ['logs'] },
  { intent: 'monitor', when: /\b(alarms?|alerts?|metrics?|firing|pag(ed|ing))\b/i, topics: ['metrics'] },
  {
    intent: 'availability',
    when: /\b(health\w*|unhealthy|availab\w+|uptime|reachable|status)\b/i,
    topics: ['availability', 'infrastructure'],
  },
  {
    intent: 'performance',
    when: /\b(slow\w*|latency|performance|cpu|throttl\w+|bottlenecks?)\b/i,
    topics: ['performance', 'metrics'],
  },
  {
    intent: 'changes',
    when: /\b(deploy\w*|releases?|released|chang(ed|es)|rollouts?|deleted|who)\b/i,
    topics: ['deployments'],
  },
  {
    intent: 'queues',
    when: /\b(backlogs?|back(ed|ing) up|piling|dead.letters?|dlqs?|queues?|consumers?|messages)\b/i,
    topics: ['queues'],
    isWide: true,
  },
  {
    intent: 'pipelines',
    when: /\b(pipelines?|etl|glue|step functions?|state machines?|workflows?|kinesis)\b/i,
    topics: ['pipelines'],
  },
  {
    intent: 'security',
    when: /\b(secur\w+|insecure|exposed|public(ly)?|open|vulnerab\w+|mfa|internet)\b/i,
    topics: ['security'],
    isWide: true,
  },
  {
    intent: 'cost',
    when: /\b(costs?|costing|bill\w*|spend\w*|spent|expensive|wast\w+|paying)\b/i,
    topics: ['cost'],
    isWide: true,
  },
  { intent: 'models', when: /\b(bedrock|llms?|models?|tokens|inference)\b/i, topics: ['models'], isWide: true },
  {
    intent: 'kubernetes',
    when: /\b(kubernetes|k8s|pods?|eks|gke|aks|node ?groups?)\b/i,
    topics: ['kubernetes'],
    isWide: true,
  },
];

const COMMON = new Set(
  words(`the and are was were has have had does did why what which when where how many much this that these those there with from for
    our your any all not isn't aren't can you show list tell about into since last past today yesterday now right currently been being
    keep keeps getting going happened account anything everything some minutes hours hour days day week weeks month months recent
    recently aws gcp azure cloudflare its too very still just`),
);

const HOUR = 3_600_000;
const UNITS: Record<string, number> = {
  m: HOUR / 60,
  mi: HOUR / 60,
  h: HOUR,
  ho: HOUR,
  hr: HOUR,
  d: 24 * HOUR,
  da: 24 * HOUR,
  we: 168 * HOUR,
  mo: 720 * HOUR,
};

function frameOf(question: string, isAboutCost: boolean, now: number): Frame {
  const [, amount, unit = ''] =
    /\b(?:last|past|this) (\d+ ?)?(min|hour|hr|day|week|month|[mhd]\b)/i.exec(question) ??
    /\b(\d+) ?(min|hour|day|week)\w* ago/i.exec(question) ??
    [];
  const named = Number(amount ?? 1) * (UNITS[unit.toLowerCase().slice(0, 2)] ?? 0);
  const usual = /\byesterday\b/i.test(question)
    ? 48
    : /\b(right now|just now)\b/i.test(question)
      ? 1
      : isAboutCost
        ? 720
        : 24;
  return { from: now - Math.min(named || usual * HOUR, 365 * 24 * HOUR), to: now };
}

export interface Reading {
  intents: string[];
  services: string[];
  frame: Frame;
  /** The words that are left, which may be names of things. */
  names: string[];
  wanted: Collector[];
}

/** What a question is about, with no model. */
export function classify(question: string, { services, collectors }: Collecting, now = Date.now()): Reading {
  const rules = RULES.filter(({ when }) => when.test(question));
  const named = Object.entries(services).filter(([, pattern]) => pattern.test(question));
  // A known word inside a longer name, as in orders-table, stays.
  const rest = [...RULES.map(({ when }) => when), ...Object.values(services)].reduce(
    (text, { source }) => text.replace(new RegExp(`(?<![-/]|\\w\\.)(?:${source})(?![-/]|\\.\\w)`, 'gi'), ' '),
    question.toLowerCase(),
  );
  const isNamed = ({ service }: Collector): boolean => named.some(([name]) => name === service);
  const isWanted = (collector: Collector): boolean =>
    (collector.topic === 'infrastructure' && isNamed(collector)) ||
    rules.some(
      ({ topics, isWide }) =>
        topics.includes(collector.topic) && (isWide || named.length === 0 || !collector.service || isNamed(collector)),
    );
  return {
    intents: rules.length === 0 && named.length > 0 ? ['inventory'] : rules.map(({ intent }) => intent),
    services: named.map(([name]) => name),
    frame: frameOf(
      question,
      rules.some(({ intent }) => intent === 'cost'),
      now,
    ),
    names: [...new Set(rest.match(/\w[\w./'-]+\w/g))]
      .filter((word) => !COMMON.has(word))
      .map((word) => word.replace(/'s$/, '')),
    wanted: collectors.filter(isWanted),
  };
}
