export function verify(aws) {
  const [{ EventSourceArn, BatchSize }] = aws('lambda list-event-source-mappings').EventSourceMappings;
  return EventSourceArn.endsWith(':jobs') && BatchSize === 5;
}
