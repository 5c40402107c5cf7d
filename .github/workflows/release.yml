name: Release

on:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  build:
    name: Build, test and pack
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
      # This comes first, so that a tag which isn't the packages' version fails at once.
      - run: node scripts/bootstrap.mjs release "$GITHUB_REF_NAME" "$RUNNER_TEMP/release"
      - run: bash .ci/run
      - uses: actions/upload-artifact@v7
        with:
          name: release
          path: ${{ runner.temp }}/release

  # The tests run many packages from the registry, so only this job may write to the repository.
  attach:
    name: Attach the files
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: release
      - run: sha256sum --check SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" ./* --verify-tag --generate-notes --prerelease="$IS_PRERELEASE"
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}
          IS_PRERELEASE: ${{ contains(github.ref_name, '-') }}
