export function verify(aws) {
  const [{ Name }] = aws('s3api list-buckets').Buckets;
  const expires = aws('s3api get-bucket-lifecycle-configuration --bucket', Name).Rules.some(
    (rule) => rule.NoncurrentVersionExpiration?.NoncurrentDays === 30,
  );
  const blocked = Object.values(
    aws('s3api get-public-access-block --bucket', Name).PublicAccessBlockConfiguration,
  ).every(Boolean);
  return expires && blocked && aws('s3api get-bucket-versioning --bucket', Name).Status === 'Enabled';
}
