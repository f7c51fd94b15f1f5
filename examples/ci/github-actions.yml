# Copy to .github/workflows/infrastructure.yml. docs/ci.md says what to set up.
name: infrastructure

on:
  pull_request:
    paths: [plan.json, prod.env]
  push:
    branches: [main]
    paths: [plan.json, prod.env]
  schedule:
    - cron: "17 6 * * *"

# One apply at a time, and none is cancelled midway.
concurrency:
  group: infrastructure-${{ github.event_name }}-${{ github.ref }}
  cancel-in-progress: false

permissions:
  contents: read
  id-token: write

env:
  CLANKER_STATE: s3://my-state/shop
  CLANKER_STATE_PASSPHRASE: ${{ secrets.CLANKER_STATE_PASSPHRASE }}

jobs:
  plan:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
      pull-requests: write
    outputs:
      digest: ${{ steps.plan.outputs.digest }}
    steps:
      - uses: actions/checkout@v5
      - run: npm ci && echo "$PWD/node_modules/.bin" >> "$GITHUB_PATH"
      - uses: aws-actions/configure-aws-credentials@v5
        with:
          role-to-assume: ${{ vars.READ_ROLE }}
          aws-region: ${{ vars.AWS_REGION }}
      - id: plan
        shell: bash
        run: |
          clanker update plan.json --var-file prod.env --or-create --destroyer --no-ai > "$RUNNER_TEMP/update.json"
          clanker diff "$RUNNER_TEMP/update.json" --var-file prod.env --format markdown > "$RUNNER_TEMP/review.md"
          digest=$(clanker check "$RUNNER_TEMP/update.json" --var-file prod.env --destroyer --json | jq -r .digest)
          echo "digest=$digest" >> "$GITHUB_OUTPUT"
          cat "$RUNNER_TEMP/review.md" >> "$GITHUB_STEP_SUMMARY"
      - if: github.event_name == 'pull_request'
        run: gh pr comment "$NUMBER" --body-file "$RUNNER_TEMP/review.md"
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.pull_request.number }}
      - if: github.event_name == 'push'
        uses: actions/upload-artifact@v4
        with:
          name: update
          path: ${{ runner.temp }}/update.json

  apply:
    if: github.event_name == 'push'
    needs: plan
    runs-on: ubuntu-latest
    # Its required reviewer approves the summary of the job above.
    environment: production
    steps:
      - uses: actions/checkout@v5
      - run: npm ci && echo "$PWD/node_modules/.bin" >> "$GITHUB_PATH"
      - uses: aws-actions/configure-aws-credentials@v5
        with:
          role-to-assume: ${{ vars.APPLY_ROLE }}
          aws-region: ${{ vars.AWS_REGION }}
      - uses: actions/download-artifact@v5
        with:
          name: update
          path: ${{ runner.temp }}
      - run: clanker apply "$RUNNER_TEMP/update.json" --var-file prod.env --destroyer --digest "$DIGEST"
        env:
          DIGEST: ${{ needs.plan.outputs.digest }}

  drift:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - run: npm ci && echo "$PWD/node_modules/.bin" >> "$GITHUB_PATH"
      - uses: aws-actions/configure-aws-credentials@v5
        with:
          role-to-assume: ${{ vars.READ_ROLE }}
          aws-region: ${{ vars.AWS_REGION }}
      - run: clanker drift last
