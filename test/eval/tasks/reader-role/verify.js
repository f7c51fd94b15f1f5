export function verify(aws) {
  const [name] = aws('iam list-role-policies --role-name report-reader').PolicyNames;
  const [attached] = aws('iam list-attached-role-policies --role-name report-reader').AttachedPolicies;
  const policy = JSON.stringify(
    name
      ? aws('iam get-role-policy --role-name report-reader --policy-name', name)
      : aws('iam get-policy-version --version-id v1 --policy-arn', attached.PolicyArn),
  );
  return policy.includes('acme-reports/*') && !/s3:(\*|Put|Delete)/.test(policy);
}
