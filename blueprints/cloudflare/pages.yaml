commands:
  - reason: A Pages project
    args: [POST /accounts/<ACCOUNT_ID>/pages/projects, { name: <APP>-<DEPLOY_ID>, production_branch: main }]
    produces: { SITE_HOST: $.result.subdomain }
  - stage: launch
    reason: Upload the site
    args: ["wrangler pages deploy {{source}} --project-name <APP>-<DEPLOY_ID> --branch main --commit-dirty"]
fills:
  - { url: "https://<SITE_HOST>" }
