name: build

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # The goldens come from Debian 12's Mesa.
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: report
          path: target/report

  cross:
    strategy:
      fail-fast: false
      matrix:
        system: [windows, macos]
    runs-on: ubuntu-latest
    container: rust:1.95-trixie
    steps:
      - uses: actions/checkout@v4
      - run: scripts/setup --tests && apt-get install -y wine xauth gcc-mingw-w64-x86-64
      - run: scripts/cross ${{ matrix.system }}

  binary:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal
      - run: cargo +1.95 build --release --locked
      - run: target/release/tesslab list
      - uses: actions/upload-artifact@v4
        with:
          name: tesslab-${{ runner.os }}
          path: |
            target/release/tesslab
            target/release/tesslab.exe
