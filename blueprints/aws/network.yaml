commands:
  - when: "!newVpc"
    reason: Find the default VPC
    args: ["ec2 describe-vpcs --filters Name=is-default,Values=true"]
    produces: { VPC_ID: "$.Vpcs[0].VpcId" }
  - when: "!newVpc"
    reason: Find two of its subnets, leaving out the one zone that lacks newer services
    args:
      - ec2 describe-subnets --filters Name=vpc-id,Values=<VPC_ID> Name=default-for-az,Values=true
      - --query sort_by(Subnets[?AvailabilityZoneId!='use1-az3'],&AvailabilityZone)
    produces: { SUBNET_A: "$[0].SubnetId", SUBNET_B: "$[1].SubnetId" }
  - when: newVpc
    reason: Find two zones
    args:
      - ec2 describe-availability-zones --filters Name=zone-type,Values=availability-zone
      - --query AvailabilityZones[?ZoneId!='use1-az3']
    produces: { ZONE_A: "$[0].ZoneName", ZONE_B: "$[1].ZoneName" }
  - when: newVpc
    reason: The app's own network
    args:
      [
        "ec2 create-vpc --cidr-block 10.42.0.0/16 --tag-specifications ResourceType=vpc,Tags=[{Key=Name,Value=<APP>-<DEPLOY_ID>}]",
      ]
    produces: { VPC_ID: $.Vpc.VpcId }
  - when: newVpc
    reason: Give its machines names
    args: ["ec2 modify-vpc-attribute --vpc-id <VPC_ID> --enable-dns-hostnames Value=true"]
  - when: newVpc
    reason: A way to the internet
    args: [ec2 create-internet-gateway]
    produces: { IGW_ID: $.InternetGateway.InternetGatewayId }
  - when: newVpc
    reason: Attach it
    args: [ec2 attach-internet-gateway --internet-gateway-id <IGW_ID> --vpc-id <VPC_ID>]
  - when: newVpc
    reason: Routes for the subnets
    args: [ec2 create-route-table --vpc-id <VPC_ID>]
    produces: { ROUTES_ID: $.RouteTable.RouteTableId }
  - when: newVpc
    reason: Send outside traffic to the gateway
    args: [ec2 create-route --route-table-id <ROUTES_ID> --destination-cidr-block 0.0.0.0/0 --gateway-id <IGW_ID>]
  - when: newVpc
    reason: A subnet in the first zone
    args: [ec2 create-subnet --vpc-id <VPC_ID> --cidr-block 10.42.0.0/20 --availability-zone <ZONE_A>]
    produces: { SUBNET_A: $.Subnet.SubnetId }
  - when: newVpc
    reason: A subnet in the second zone
    args: [ec2 create-subnet --vpc-id <VPC_ID> --cidr-block 10.42.16.0/20 --availability-zone <ZONE_B>]
    produces: { SUBNET_B: $.Subnet.SubnetId }
  - when: newVpc
    reason: Route both
    forEach: { as: SUBNET, in: [<SUBNET_A>, <SUBNET_B>] }
    args: [ec2 associate-route-table --route-table-id <ROUTES_ID> --subnet-id <SUBNET>]
  - when: newVpc
    reason: Public addresses let the app reach out with no NAT gateway
    forEach: { as: SUBNET, in: [<SUBNET_A>, <SUBNET_B>] }
    args: [ec2 modify-subnet-attribute --subnet-id <SUBNET> --map-public-ip-on-launch]
