# Runs the tests, and makes and tries the packages, on Linux, macOS on ARM and Windows.
name: Platforms

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  CARGO_INCREMENTAL: "0"
  RUSTUP_TOOLCHAIN: "1.95"

defaults:
  run:
    shell: bash

jobs:
  platform:
    strategy:
      fail-fast: false
      matrix:
        # An old Ubuntu, since a binary may need a glibc as new as the one that it was linked with.
        os: [ubuntu-22.04, macos-latest, windows-latest]
        task: [tests, packages]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update

      - if: matrix.task == 'tests'
        run: cargo test --locked --no-fail-fast

      - if: matrix.task == 'packages'
        run: .ci/dist
      - if: matrix.task == 'packages'
        run: .ci/install-test archive wheel uvx
      - if: matrix.task == 'packages'
        uses: actions/upload-artifact@v6
        with:
          name: ozflow-${{ runner.os }}-${{ runner.arch }}
          path: dist/*/*
          if-no-files-found: error
