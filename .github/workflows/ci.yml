# The reference data are not in the repository, so the comparisons with
# outside results skip here. .ci/run lists them.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    container: golang:1.26-bookworm # .ci/run installs Debian 12's packages, as root
    steps:
      - uses: actions/checkout@v4
      - name: Let go build read the checkout's revision
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - name: Lint, build and test
        run: .ci/run
