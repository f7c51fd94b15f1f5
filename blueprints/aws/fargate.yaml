vars:
  CPU: { description: "the task's CPU, in 1024ths of one", default: "512" }
  MEMORY: { description: "the task's memory in MB", default: "1024" }
commands:
  - stage: launch
    when: secrets
    reason: Keep the app's variables in the secret store
    args: [secretsmanager create-secret --name <APP>-<DEPLOY_ID>/env --secret-string, "{{secretSettings}}"]
    produces: { SETTINGS_ARN: $.ARN }
  - stage: launch
    reason: The app's log
    args: [logs create-log-group --log-group-name /clanker/<APP>-<DEPLOY_ID>/app]
  - stage: launch
    reason: Keep it for a month
    args: [logs put-retention-policy --log-group-name /clanker/<APP>-<DEPLOY_ID>/app --retention-in-days 30]
  - stage: launch
    reason: The identity with which ECS starts the task
    args:
      - iam create-role --role-name <APP>-<DEPLOY_ID>-start --assume-role-policy-document
      - {
          Version: "2012-10-17",
          Statement: [{ Effect: Allow, Principal: { Service: ecs-tasks.amazonaws.com }, Action: "sts:AssumeRole" }],
        }
    produces: { START_ROLE: $.Role.Arn }
  - stage: launch
    reason: Let it pull the image and write the log
    args:
      - iam attach-role-policy --role-name <APP>-<DEPLOY_ID>-start
      - --policy-arn arn:aws:iam::aws:policy/service-role/AmazonECSTaskExecutionRolePolicy
  - stage: launch
    when: secrets
    reason: Let it read the app's secret
    args:
      - iam put-role-policy --role-name <APP>-<DEPLOY_ID>-start --policy-name settings --policy-document
      - {
          Version: "2012-10-17",
          Statement: [{ Effect: Allow, Action: "secretsmanager:GetSecretValue", Resource: <SETTINGS_ARN> }],
        }
  - stage: launch
    reason: A cluster costs nothing by itself
    args: [ecs create-cluster --cluster-name <APP>-<DEPLOY_ID>]
  - stage: launch
    reason: What to run
    args:
      - ecs register-task-definition --family <APP>-<DEPLOY_ID> --requires-compatibilities FARGATE --network-mode awsvpc
      - --cpu <CPU> --memory <MEMORY> --execution-role-arn <START_ROLE> --container-definitions
      - - name: app
          image: <REPOSITORY>:app
          portMappings: [{ containerPort: =<APP_PORT> }]
          environment: "{{taskEnvironment}}"
          secrets: "{{taskSecrets}}"
          logConfiguration:
            logDriver: awslogs
            options:
              { awslogs-group: /clanker/<APP>-<DEPLOY_ID>/app, awslogs-region: <REGION>, awslogs-stream-prefix: app }
    produces: { TASK_ARN: $.taskDefinition.taskDefinitionArn }
  - stage: launch
    reason: Run it, behind the load balancer
    args:
      - ecs create-service --cluster <APP>-<DEPLOY_ID> --service-name <APP>-<DEPLOY_ID> --task-definition <TASK_ARN>
      - --launch-type FARGATE --desired-count 1 --health-check-grace-period-seconds 180
      - --deployment-configuration deploymentCircuitBreaker={enable=true,rollback=false}
      - --network-configuration awsvpcConfiguration={subnets=[<SUBNET_A>,<SUBNET_B>],securityGroups=[<APP_GROUP>],assignPublicIp=ENABLED}
      - --load-balancers targetGroupArn=<TARGETS_ARN>,containerName=app,containerPort=<APP_PORT>
  - stage: verify
    reason: Wait until the task is up and healthy
    args: [ecs describe-services --cluster <APP>-<DEPLOY_ID> --services <APP>-<DEPLOY_ID>]
    until: { path: "$.services[0].deployments[0].rolloutState", values: [COMPLETED], fail: [FAILED], timeout: 12m }
fills:
  - { targetType: ip, targetPort: <APP_PORT> }
