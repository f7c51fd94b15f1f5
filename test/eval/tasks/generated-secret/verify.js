export function verify(aws) {
  return (
    Boolean(aws('secretsmanager describe-secret --secret-id app/db').KmsKeyId) &&
    aws('secretsmanager get-secret-value --secret-id app/db').SecretString.length >= 16
  );
}
