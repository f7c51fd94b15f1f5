export function verify(aws) {
  const { RedrivePolicy } = aws(
    'sqs get-queue-attributes --attribute-names All --queue-url',
    aws('sqs get-queue-url --queue-name orders').QueueUrl,
  ).Attributes;
  return Number(JSON.parse(RedrivePolicy).maxReceiveCount) === 3;
}
