#!/bin/bash
set -euo pipefail
repository='<REPOSITORY>'
aws ecr get-login-password | docker login --username AWS --password-stdin "${repository%%/*}"
mapfile -t builds < <(jq -c '.[]' <<<"${BUILDS:?}")
for build in "${builds[@]}"; do
  image=$(jq -r .image <<<"$build")
  mapfile -t flags < <(jq -r '.flags[]' <<<"$build")
  DOCKER_BUILDKIT=1 BUILDX_NO_DEFAULT_ATTESTATIONS=1 docker build --tag "$image" "${flags[@]}"
  docker push "$image"
done
