export function verify(aws) {
  const [{ FunctionArn, FunctionName }] = aws('lambda list-functions').Functions;
  const [rule] = aws('events list-rules').Rules;
  if (!rule) return aws('scheduler list-schedules').Schedules.some(({ Target }) => Target.Arn === FunctionArn);
  return (
    /15/.test(rule.ScheduleExpression) &&
    aws('events list-targets-by-rule --rule', rule.Name).Targets[0].Arn === FunctionArn &&
    aws('lambda get-policy --function-name', FunctionName).Policy.includes('events.amazonaws.com')
  );
}
