import { planOf, step } from './plans.ts';

/** Live in HTML, SVG, Markdown and Mermaid, if it is not escaped. */
export const MARKUP = `</title></svg><img src=x onerror=alert(1)><script>alert(2)</script>"] --> \`\`\` [a](http://example.com) direction TB $$x$$`;

/** It applies on the emulator, and fails at its last step with the markup in the error. */
export const hostilePlan = planOf(
  [
    {
      ...step(
        'ec2 create-vpc --cidr-block 10.0.0.0/16 --tag-specifications',
        JSON.stringify([{ ResourceType: 'vpc', Tags: [{ Key: 'Name', Value: '<b>vpc</b> "] end' }] }]),
        { VPC: '$.Vpc.VpcId' },
      ),
      reason: MARKUP,
    },
    step('ec2 create-security-group --vpc-id <VPC> --description d --group-name', MARKUP, { GROUP: '$.GroupId' }),
    step(
      'cloudwatch put-metric-alarm --namespace a --metric-name b --statistic Sum --period 60 --evaluation-periods 1 --threshold 0 --comparison-operator GreaterThanThreshold --alarm-name',
      MARKUP,
    ),
    step('ssm get-parameter --name', MARKUP),
  ],
  { id: 'hostile', summary: MARKUP, question: `Make ${MARKUP}` },
);
