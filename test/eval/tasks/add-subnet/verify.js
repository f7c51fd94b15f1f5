export function verify(aws) {
  return aws('ec2 describe-subnets').Subnets.some(({ CidrBlock }) => /^10\.7\..*\/24$/.test(CidrBlock));
}
