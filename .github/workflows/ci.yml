name: CI
on: [push, pull_request]
permissions:
  contents: read

jobs:
  linux:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  macos:
    runs-on: macos-15
    steps:
      - uses: actions/checkout@v4
      - run: ci/test
      - run: ci/install library

  slow:
    strategy:
      fail-fast: false
      matrix:
        script: [msrv, sanitize]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: ci/${{ matrix.script }}
