export function verify(aws) {
  const records = JSON.stringify(
    aws('route53 list-resource-record-sets --hosted-zone-id', aws('route53 list-hosted-zones').HostedZones[0].Id),
  );
  return records.includes('192.0.2.10') && records.includes('v=spf1 -all');
}
