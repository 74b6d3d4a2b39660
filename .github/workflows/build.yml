name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    env:
      ANTINODE_CI_CACHE: /home/runner/antinode-ci
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/cache@v4
        with:
          path: /home/runner/antinode-ci
          key: check-${{ hashFiles('Cargo.lock', '.ci/requirements.txt') }}
      - run: bash .ci/run

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # An older system, so that the build runs on an older glibc.
          - { name: linux, os: ubuntu-22.04 }
          - { name: windows, os: windows-latest }
          - { name: macos-universal, os: macos-latest, flags: --universal }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - if: runner.os == 'macOS'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - run: cargo xtask package ${{ matrix.flags }}
      - uses: actions/upload-artifact@v4
        with:
          name: antinode-${{ matrix.name }}
          path: target/package/*
          if-no-files-found: error
