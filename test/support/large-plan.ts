import { example } from './plans.ts';

/** A model-written network and service, with enough small pipelines beside it to pass 100 resources. */
export function largePlan(pipelines = 16) {
  const plan = example('alb-asg');
  const arn = (service, path) => `arn:aws:${service}:<REGION>:<ACCOUNT_ID>:${path}`;
  const trust = {
    Version: '2012-10-17',
    Statement: [{ Effect: 'Allow', Principal: { Service: 'lambda.amazonaws.com' }, Action: 'sts:AssumeRole' }],
  };
  const step = (line, ...more) => ({ args: [...line.split(' '), ...more] });
  plan.summary = 'A web tier, and an event pipeline for each team';
  plan.commands.push(step('sns create-topic --name events'));
  for (let n = 1; n <= pipelines; n++) {
    const name = `team-${n}`;
    plan.commands.push(
      step(`sqs create-queue --queue-name ${name}-inbox`),
      step(`s3api create-bucket --bucket ${name}-files`),
      step(`logs create-log-group --log-group-name /aws/lambda/${name}-worker`),
      step(`iam create-role --role-name ${name}-role --assume-role-policy-document`, JSON.stringify(trust)),
      step(
        `lambda create-function --function-name ${name}-worker --runtime python3.12 --handler index.handler`,
        ...['--role', `arn:aws:iam::<ACCOUNT_ID>:role/${name}-role`, '--zip-file', 'fileb://-'],
        ...['--environment', `Variables={BUCKET=${name}-files}`],
      ),
      step(
        `lambda create-event-source-mapping --function-name ${name}-worker --event-source-arn ${arn('sqs', `${name}-inbox`)}`,
      ),
    );
    if (n % 3 === 0)
      plan.commands.push(
        step(
          `sns subscribe --topic-arn ${arn('sns', 'events')} --protocol sqs --notification-endpoint ${arn('sqs', `${name}-inbox`)}`,
        ),
      );
  }
  return plan;
}
