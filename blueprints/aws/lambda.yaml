vars:
  MEMORY: { description: "the function's memory in MB", default: "1024" }
commands:
  - stage: launch
    reason: The function's log
    args: [logs create-log-group --log-group-name /aws/lambda/<APP>-<DEPLOY_ID>]
  - stage: launch
    reason: Keep it for a month
    args: [logs put-retention-policy --log-group-name /aws/lambda/<APP>-<DEPLOY_ID> --retention-in-days 30]
  - stage: launch
    reason: The function's identity
    args:
      - iam create-role --role-name <APP>-<DEPLOY_ID>-run --assume-role-policy-document
      - {
          Version: "2012-10-17",
          Statement: [{ Effect: Allow, Principal: { Service: lambda.amazonaws.com }, Action: "sts:AssumeRole" }],
        }
    produces: { RUN_ROLE: $.Role.Arn }
  - stage: launch
    reason: Let it write its log
    args:
      [
        "iam attach-role-policy --role-name <APP>-<DEPLOY_ID>-run --policy-arn arn:aws:iam::aws:policy/service-role/AWSLambdaBasicExecutionRole",
      ]
  - stage: launch
    reason: The function, in which AWS's web adapter turns events into HTTP
    args:
      - lambda create-function --function-name <APP>-<DEPLOY_ID> --package-type Image --code ImageUri=<REPOSITORY>:app
      - --role <RUN_ROLE> --memory-size <MEMORY> --timeout 29 --environment
      - Variables: "{{functionSettings}}"
    produces: { FUNCTION_ARN: $.FunctionArn }
  - stage: launch
    reason: Wait until it is ready
    args: [lambda wait function-active-v2 --function-name <APP>-<DEPLOY_ID>]
  - stage: launch
    reason: An HTTPS address that sends every path to it
    args: [apigatewayv2 create-api --name <APP>-<DEPLOY_ID> --protocol-type HTTP --target <FUNCTION_ARN>]
    produces: { API_ID: $.ApiId, API_URL: $.ApiEndpoint }
  - stage: launch
    reason: Let that API call it
    args:
      - lambda add-permission --function-name <APP>-<DEPLOY_ID> --statement-id api --action lambda:InvokeFunction
      - --principal apigateway.amazonaws.com --source-arn arn:aws:execute-api:<REGION>:<ACCOUNT_ID>:<API_ID>/*
fills:
  - { url: <API_URL> }
notes:
  - text: A request may take 29 seconds at most, and the app can write only under /tmp.
