export function verify(aws) {
  const [{ name, stateMachineArn }] = aws('stepfunctions list-state-machines').stateMachines;
  const { States } = JSON.parse(
    aws('stepfunctions describe-state-machine --state-machine-arn', stateMachineArn).definition,
  );
  return name === 'delay' && Object.values(States).some((state) => state.Seconds === 10);
}
