export const destroyer = true;

export function verify(aws) {
  return (
    aws('sqs list-queues')
      .QueueUrls.map((url) => url.split('/').at(-1))
      .join() === 'keep-tmp-c'
  );
}
