export function verify(aws) {
  const keys = aws('dynamodb describe-table --table-name carts').Table.KeySchema.map((key) => key.AttributeName);
  return (
    keys.join() === 'userId,itemId' &&
    aws('dynamodb describe-time-to-live --table-name carts').TimeToLiveDescription.AttributeName === 'ttl'
  );
}
