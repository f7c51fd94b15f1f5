commands:
  - reason: The load balancer's firewall
    args: [ec2 create-security-group --group-name <APP>-<DEPLOY_ID>-front --description load-balancer --vpc-id <VPC_ID>]
    produces: { FRONT_GROUP: $.GroupId }
  - reason: Let everyone reach the load balancer
    args: [ec2 authorize-security-group-ingress --group-id <FRONT_GROUP> --protocol tcp --port 80 --cidr 0.0.0.0/0]
  - reason: The app's firewall
    args: [ec2 create-security-group --group-name <APP>-<DEPLOY_ID>-app --description app --vpc-id <VPC_ID>]
    produces: { APP_GROUP: $.GroupId }
  - reason: Let only the load balancer reach the app
    args:
      [
        "ec2 authorize-security-group-ingress --group-id <APP_GROUP> --protocol tcp --port {{targetPort}} --source-group <FRONT_GROUP>",
      ]
  - reason: Where traffic goes, and how its health is checked
    args:
      - elbv2 create-target-group --name <APP>-<DEPLOY_ID> --vpc-id <VPC_ID> --protocol HTTP --port {{targetPort}}
      - --target-type {{targetType}} --health-check-path <HEALTH_PATH> --matcher HttpCode={{healthyCodes}}
      - --health-check-interval-seconds 15 --healthy-threshold-count 2 --unhealthy-threshold-count 5
    produces: { TARGETS_ARN: "$.TargetGroups[0].TargetGroupArn" }
  - reason: The app's address
    args:
      [
        elbv2 create-load-balancer --name <APP>-<DEPLOY_ID> --subnets <SUBNET_A> <SUBNET_B> --security-groups <FRONT_GROUP>,
      ]
    produces: { BALANCER_ARN: "$.LoadBalancers[0].LoadBalancerArn", BALANCER_HOST: "$.LoadBalancers[0].DNSName" }
  - reason: Wait until it is ready
    args: [elbv2 wait load-balancer-available --load-balancer-arns <BALANCER_ARN>]
  - reason: Pass HTTP on to the app
    args:
      - elbv2 create-listener --load-balancer-arn <BALANCER_ARN> --protocol HTTP --port 80
      - --default-actions Type=forward,TargetGroupArn=<TARGETS_ARN>
  - when: https
    reason: HTTPS with no domain of your own; nothing is cached, and all headers pass
    args:
      - cloudfront create-distribution --distribution-config
      - CallerReference: <APP>-<DEPLOY_ID>
        Comment: <APP>-<DEPLOY_ID>
        Enabled: true
        Origins:
          Quantity: 1
          Items:
            - {
                Id: app,
                DomainName: <BALANCER_HOST>,
                CustomOriginConfig: { HTTPPort: 80, HTTPSPort: 443, OriginProtocolPolicy: http-only },
              }
        DefaultCacheBehavior:
          TargetOriginId: app
          ViewerProtocolPolicy: redirect-to-https
          AllowedMethods: { Quantity: 7, Items: [GET, HEAD, OPTIONS, PUT, POST, PATCH, DELETE] }
          # AWS's own CachingDisabled and AllViewer.
          CachePolicyId: 4135ea2d-6df8-44a3-9df3-4b5a84be39ad
          OriginRequestPolicyId: 216adef6-5c7f-47e4-b989-5492eafa07d3
    produces: { CDN_HOST: $.Distribution.DomainName }
fills:
  - { url: "http://<BALANCER_HOST>" }
  - { when: https, url: "https://<CDN_HOST>" }
notes:
  - { when: "!https", text: "The address is plain HTTP. For HTTPS, add a domain, a certificate and a listener on 443." }
