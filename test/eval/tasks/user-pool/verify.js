export function verify(aws) {
  const [{ Id, Name }] = aws('cognito-idp list-user-pools --max-results 10').UserPools;
  const byEmail = aws('cognito-idp describe-user-pool --user-pool-id', Id).UserPool.UsernameAttributes.includes(
    'email',
  );
  return (
    Name === 'customers' &&
    byEmail &&
    aws('cognito-idp list-user-pool-clients --user-pool-id', Id).UserPoolClients.length === 1
  );
}
