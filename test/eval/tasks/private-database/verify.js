export function verify(aws) {
  const [database] = aws('rds describe-db-instances').DBInstances;
  return database.Engine === 'mysql' && !database.PubliclyAccessible && database.StorageEncrypted;
}
