#!/bin/bash
set -euo pipefail
bucket='<APP>-<DEPLOY_ID>-site'
mapfile -t flags < <(jq -r '.[0].flags[]' <<<"${BUILDS:?}")
DOCKER_BUILDKIT=1 docker build --target site --output /tmp/site "${flags[@]}"
cd /tmp/site
aws s3 cp . "s3://$bucket" --recursive --only-show-errors
# A private bucket has no index pages, so each page is also stored under the names that links give it.
find . -name '*.html' ! -path ./index.html -printf '%P\0' | while IFS= read -r -d '' page; do
  keys=("${page%.html}")
  if [[ $page == */index.html ]]; then keys=("${page%index.html}" "${page%/index.html}"); fi
  for key in "${keys[@]}"; do
    aws s3api put-object --bucket "$bucket" --key "$key" --body "$page" --content-type text/html >/dev/null
  done
done
