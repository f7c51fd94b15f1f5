commands:
  - stage: launch
    reason: Bundle the Worker and upload it
    args: ["wrangler deploy --config {{workerFile}} --name <APP>-<DEPLOY_ID>"]
    produces: { WORKER_URL: $.url }
  - each: settings
    stage: launch
    reason: Keep a variable in the Worker's secrets
    args: ["wrangler secret put {{name}} --config {{workerFile}} --name <APP>-<DEPLOY_ID>"]
    stdin: "{{value}}"
fills:
  - { url: <WORKER_URL> }
notes:
  - text: The Worker gets a new name, and the routes and bindings that its project file has.
