export function verify(aws) {
  const [{ imageTagMutability }] = aws('ecr describe-repositories --repository-names api').repositories;
  return (
    imageTagMutability === 'IMMUTABLE' &&
    JSON.parse(aws('ecr get-lifecycle-policy --repository-name api').lifecyclePolicyText).rules.some(
      (rule) => rule.selection.countNumber === 20,
    )
  );
}
