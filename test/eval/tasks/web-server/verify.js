export function verify(aws) {
  const [instance] = aws('ec2 describe-instances').Reservations[0].Instances;
  const ports = aws('ec2 describe-security-groups').SecurityGroups.flatMap((group) =>
    group.IpPermissions.map((rule) => rule.FromPort),
  );
  return Boolean(instance.IamInstanceProfile) && ports.includes(80) && !ports.includes(22);
}
