name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: stable

jobs:
  build:
    strategy:
      matrix:
        include:
          # Linux also builds the zip for Windows. An older system's binary runs on more of them.
          - system: ubuntu-22.04
            flags: --windows
          - system: macos-latest
            flags: ""
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal --no-self-update
      - name: Install the tools that build for Windows
        if: matrix.flags == '--windows'
        run: |
          sudo apt-get update
          sudo apt-get install --yes gcc-mingw-w64-x86-64-win32
          rustup target add x86_64-pc-windows-gnu
      - run: cargo xtask dist ${{ matrix.flags }}
      - uses: actions/upload-artifact@v4
        with:
          name: zips-${{ matrix.system }}
          path: target/dist/*.zip
          if-no-files-found: error

  try-on-windows:
    needs: build
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: zips
          merge-multiple: true
      - name: Unpack and pack a synthetic game with the zip's program
        shell: bash
        run: |
          7z e zips/*-windows.zip -r extract.exe
          ./extract.exe unpack testdata/keen -o my-mod
          ./extract.exe pack my-mod -o my-game
          diff --recursive --exclude='.*' testdata/keen my-game

  publish:
    needs: try-on-windows
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum -- *.zip > SHA256SUMS
      - name: Attach the zips and their checksums to the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes ./*.zip SHA256SUMS
