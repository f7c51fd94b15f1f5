import { ACCOUNT, arnOf, createRole } from '../../account/create.js';

const REGISTRY = `${ACCOUNT}.dkr.ecr.us-east-1.amazonaws.com`;

export async function setUp(aws) {
  // The family that is named like the service is the one for staging.
  for (const [env, family, desiredCount] of [
    ['staging', 'checkout', 1],
    ['production', 'checkout-v2', 3],
  ]) {
    const role = await createRole(aws, `checkout-task-${env}`, env, 'ecs-tasks.amazonaws.com');
    await aws('ecs create-cluster', { clusterName: env, tags: [{ key: 'env', value: env }] });
    const { taskDefinition } = await aws('ecs register-task-definition', {
      ...{ family, taskRoleArn: role, executionRoleArn: role, networkMode: 'bridge', cpu: '512', memory: '1024' },
      containerDefinitions: [
        {
          name: 'proxy',
          image: `${REGISTRY}/checkout-proxy:1.8.2`,
          memory: 128,
          essential: true,
          portMappings: [{ containerPort: 443, hostPort: 0, protocol: 'tcp' }],
        },
        {
          name: 'app',
          image: `${REGISTRY}/checkout:1.8.2`,
          memory: 768,
          essential: true,
          command: ['serve', '--port', '8080'],
          environment: [{ name: 'TABLE_NAME', value: `carts-${env}` }],
          secrets: [{ name: 'DB_PASSWORD', valueFrom: arnOf('ssm', `parameter/${env}/db`) }],
        },
      ],
    });
    await aws('ecs create-service', {
      cluster: env,
      serviceName: 'checkout',
      taskDefinition: taskDefinition.taskDefinitionArn,
      desiredCount,
      tags: [{ key: 'env', value: env }],
    });
  }
}
