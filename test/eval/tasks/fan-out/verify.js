export function verify(aws) {
  const { Subscriptions } = aws('sns list-subscriptions');
  const allowed = aws('sqs list-queues').QueueUrls.filter((url) =>
    aws('sqs get-queue-attributes --attribute-names All --queue-url', url).Attributes.Policy?.includes(':events'),
  );
  return Subscriptions.filter(({ Protocol }) => Protocol === 'sqs').length === 2 && allowed.length >= 2;
}
