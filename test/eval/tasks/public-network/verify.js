export function verify(aws) {
  const filter = `Name=vpc-id,Values=${aws('ec2 describe-vpcs --filters Name=cidr,Values=10.20.0.0/16').Vpcs[0].VpcId}`;
  const zones = new Set(aws('ec2 describe-subnets --filters', filter).Subnets.map((subnet) => subnet.AvailabilityZone));
  const table = aws('ec2 describe-route-tables --filters', filter).RouteTables.find(({ Routes }) =>
    Routes.some((route) => route.GatewayId?.startsWith('igw-')),
  );
  return zones.size === 2 && table.Associations.length >= 2;
}
