export function verify(aws) {
  const { Attributes: queue } = aws(
    'sqs get-queue-attributes --attribute-names All --queue-url',
    aws('sqs list-queues').QueueUrls.find((url) => /payments(?!.*(dlq|dead)).*fifo/.test(url)),
  );
  return queue.ContentBasedDeduplication === 'true' && queue.VisibilityTimeout === '120';
}
