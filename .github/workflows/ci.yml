# Runs .ci/run, which holds every check. This file has not yet been run on GitHub; see CONTRIBUTING.md.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      # .ci/run installs Debian's packages. This image is Debian 12 with git and the compilers.
      image: buildpack-deps:bookworm
      # The fault tests make namespaces and mounts of their own.
      options: --privileged --init
    steps:
      - uses: actions/checkout@v4
        with:
          # scripts/releases.sh builds the released commits from the history.
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: Install Python
        run: apt-get update -qq && apt-get install -y -qq --no-install-recommends python3-pip python3-venv
      - name: Let git read a checkout that belongs to the runner's user
        run: git config --global --add safe.directory '*'
      - run: .ci/run
