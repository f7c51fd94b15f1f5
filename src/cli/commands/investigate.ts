import { chooseCloud } from '../../app/choose-cloud.ts';
import type { Action } from '../../app/context.ts';
import type { Flags } from '../../app/flags.ts';
import { investigatingFor } from '../../app/investigate.ts';
import { NO_MODEL_HINT, openModel } from '../../app/services.ts';
import { EXIT, rejected } from '../../base/errors.ts';
import { say } from '../../base/events.ts';
import { printable } from '../../base/text.ts';
import { answer } from '../../investigate/answer.ts';
import { gather } from '../../investigate/gather.ts';
import { answerAsText, evidenceAsText } from '../render/evidence.ts';
import { print, printJson } from '../render/host.ts';

const NOT_FOR_QUESTIONS = {
  planFile: '--plan-file',
  dryRun: '--dry-run',
  fresh: '--fresh',
  digest: '--digest',
  destroyer: '--destroyer',
  step: '--step',
  rehearse: '--rehearse',
  review: '--review',
};

/** Clanker's flags that steer a question, as the words that do so here. */
function focusOf({ observability, discovery, iam, roleArn, policyArn }: Flags): string {
  const parts = [
    observability && 'logs, metrics and alarms',
    discovery && 'list all resources',
    iam && 'IAM security',
    roleArn && `the role ${roleArn}`,
    policyArn && `the policy ${policyArn}`,
  ].filter(Boolean);
  return parts.length > 0 ? ` (${parts.join('; ')})` : '';
}

export const investigate: Action = async (context) => {
  const { args, flags, host, secrets } = context;
  const question = args.join(' ').trim() + focusOf(flags);
  const stray = Object.entries(NOT_FOR_QUESTIONS).find(([name]) => flags[name]);
  if (stray) throw rejected('usage/mode', `${stray[1]} needs --apply or --maker`);
  if (/^(create|make|add|delete|remove|set up|build|launch|deploy)\b/i.test(question))
    say(host, 'warning', 'a question changes nothing and gives no plan; for a plan, use: clanker plan');
  const provider = await chooseCloud(context, question, 'question');
  const model = flags.evidence ? undefined : await openModel(context);
  const investigating = await investigatingFor(question, context, provider);
  const evidence = await gather(question, investigating);
  const claims = await (model && answer(evidence, model, investigating).finally(() => model.close()));
  host.notify({ type: 'activity', text: '' });
  if (flags.json) printJson(secrets.redactJson(JSON.parse(JSON.stringify({ answer: claims, ...evidence }))));
  else
    print(
      printable(secrets.redact(claims ? answerAsText(claims, evidence) : evidenceAsText(evidence, flags.evidence))),
    );
  if (!model && evidence.intents.length === 0)
    say(host, 'info', 'No rule fits this question, so it takes a model to choose what to read.');
  if (!model && !flags.evidence)
    say(host, 'info', `With no model, this is the evidence and not an answer: ${NO_MODEL_HINT}.`);
  return EXIT.done;
};
