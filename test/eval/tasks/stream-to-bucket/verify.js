export function verify(aws) {
  const [destination] = aws('firehose describe-delivery-stream --delivery-stream-name clicks').DeliveryStreamDescription
    .Destinations;
  return JSON.stringify(destination).includes(aws('s3api list-buckets').Buckets[0].Name);
}
