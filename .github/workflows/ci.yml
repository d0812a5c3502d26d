name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    # .ci/system-packages names Debian's packages.
    container:
      image: debian:12
      # Some tests kill workers and wait for them to go, so something must reap them.
      options: --init
    env:
      LANG: C.UTF-8
      # The public test data are not in the repository, so the tests that read them skip.
      DPM_INTERP_DATA_OPTIONAL: "true"
    steps:
      - run: |
          apt-get update -qq
          apt-get install -y -qq --no-install-recommends build-essential ca-certificates git procps python3-dev python3-venv
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
