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
      - uses: actions/checkout@v6
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/cache@v5
        with:
          path: /home/runner/antinode-ci
          key: check-${{ hashFiles('Cargo.lock', '.ci/requirements.txt') }}
      - run: bash .ci/run

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # In Debian 12, so that the builds run on its glibc and later, as on Raspberry Pi OS.
          - { name: linux, os: ubuntu-24.04, container: "rust:1.95-bookworm" }
          - { name: linux-arm, os: ubuntu-24.04-arm, container: "rust:1.95-bookworm" }
          - { name: windows, os: windows-2025 }
          - { name: macos-universal, os: macos-15, flags: --universal --audio-unit }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    steps:
      # The tests compare files byte for byte.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v6
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: cargo xtask test
      - run: cargo xtask package ${{ matrix.flags }}
      - name: Validate the Audio Unit
        if: runner.os == 'macOS'
        run: |
          cargo xtask install ${{ matrix.flags }}
          codesign --verify --strict target/bundled/Antinode.* target/bundled/antinode
          killall -9 AudioComponentRegistrar || true
          auval -v aumf Anod Antn
          auval -v aumu Anoi Antn
      - uses: actions/upload-artifact@v6
        with:
          name: antinode-${{ matrix.name }}
          path: target/package/*
          if-no-files-found: error

  publish:
    if: github.ref_type == 'tag'
    needs: [check, package]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: archives
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" archives/* --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
