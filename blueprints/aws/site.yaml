commands:
  - reason: A private bucket for the site
    args: [s3api create-bucket --bucket <APP>-<DEPLOY_ID>-site]
  - stage: build
    reason: Let the build write to it
    args:
      - iam put-role-policy --role-name <APP>-<DEPLOY_ID>-build --policy-name site --policy-document
      - Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "s3:PutObject", Resource: "arn:aws:s3:::<APP>-<DEPLOY_ID>-site/*" }]
  - stage: build
    reason: Build the site and upload it
    args:
      - codebuild start-build --project-name <APP>-<DEPLOY_ID> --environment-variables-override
      - [{ name: BUILDS, value: "{{builds}}" }]
      - --buildspec-override
      - |
        version: 0.2
        phases:
          build:
            commands:
              - |
                cat >/tmp/step.sh <<'SCRIPT'
                {{site.sh}}
                SCRIPT
              - bash /tmp/step.sh
    produces: { BUILD_ID: $.build.id }
  - stage: build
    reason: Wait for the build
    args: [codebuild batch-get-builds --ids <BUILD_ID>]
    until:
      { path: "$.builds[0].buildStatus", values: [SUCCEEDED], fail: [FAILED, FAULT, STOPPED, TIMED_OUT], timeout: 60m }
  - stage: launch
    reason: How CloudFront signs its reads
    args:
      - cloudfront create-origin-access-control --origin-access-control-config
      - { Name: <APP>-<DEPLOY_ID>, SigningProtocol: sigv4, SigningBehavior: always, OriginAccessControlOriginType: s3 }
    produces: { SIGNER_ID: $.OriginAccessControl.Id }
  - stage: launch
    reason: Serve it over HTTPS
    args:
      - cloudfront create-distribution --distribution-config
      - CallerReference: <APP>-<DEPLOY_ID>
        Comment: <APP>-<DEPLOY_ID>
        Enabled: true
        DefaultRootObject: index.html
        Origins:
          Quantity: 1
          Items:
            - Id: site
              DomainName: <APP>-<DEPLOY_ID>-site.s3.<REGION>.amazonaws.com
              OriginAccessControlId: <SIGNER_ID>
              S3OriginConfig: { OriginAccessIdentity: "" }
        # AWS's own CachingOptimized.
        DefaultCacheBehavior:
          {
            TargetOriginId: site,
            ViewerProtocolPolicy: redirect-to-https,
            Compress: true,
            CachePolicyId: 658327ea-f89d-4fab-a63d-7e88639e58f6,
          }
        CustomErrorResponses: "{{fallback}}"
    produces: { CDN_ID: $.Distribution.Id, CDN_ARN: $.Distribution.ARN, CDN_HOST: $.Distribution.DomainName }
  - stage: launch
    reason: Let only that distribution read the bucket
    args:
      - s3api put-bucket-policy --bucket <APP>-<DEPLOY_ID>-site --policy
      - Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: { Service: cloudfront.amazonaws.com }
            Action: s3:GetObject
            Resource: arn:aws:s3:::<APP>-<DEPLOY_ID>-site/*
            Condition: { StringEquals: { "AWS:SourceArn": <CDN_ARN> } }
  - stage: verify
    reason: Wait until it has reached the edge
    args: [cloudfront wait distribution-deployed --id <CDN_ID>]
fills:
  - { url: "https://<CDN_HOST>", fallback: { Quantity: 0 } }
  - {
      when: spa,
      fallback: { Quantity: 1, Items: [{ ErrorCode: 403, ResponseCode: "200", ResponsePagePath: /index.html }] },
    }
