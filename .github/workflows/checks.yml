# On each push: the tests, the linters and the manual, and the crate's API against its first release.
name: Checks

on:
  push:
    branches: ["**"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      # The version whose clippy the code is held to. A newer one brings lints of its own.
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      - run: sudo apt-get update && sudo apt-get install --yes --no-install-recommends openmpi-bin
      - run: .ci/run
      - uses: actions/upload-artifact@v7
        with:
          name: manual
          path: build/manual

  crate-api:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      # Each version of cargo-semver-checks reads the rustdoc of only a few versions of Rust.
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: cargo install cargo-semver-checks --locked --version 0.51.0
      - run: cargo semver-checks --package thzrs --baseline-rev 9ef368b --release-type minor
