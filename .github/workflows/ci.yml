name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    name: Linux with Node 18.12, 20, 22 and 24, and Wine
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
        with:
          # The tests of upgrading build the last release from the history.
          fetch-depth: 0
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      # It installs the system packages that the tests need, and hides the runner's yarn.
      - run: bash .ci/run
      - run: bash .ci/run demo

  others:
    name: ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    # Skein has not run on real macOS or Windows, so failures there inform and don't block.
    continue-on-error: true
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: node scripts/bootstrap.mjs test
