# On a tag such as v0.1.1: builds for each system, attaches all to a release, and publishes the site.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    strategy:
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - name: The tag names this version
        if: github.ref_type == 'tag'
        run: grep -qx "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - run: scripts/release
      - run: scripts/check_release
      - uses: actions/upload-artifact@v4
        with:
          name: release-${{ matrix.runner }}
          # One source package and one site are enough.
          path: ${{ matrix.runner == 'ubuntu-24.04' && 'release/slblr-*' || 'release/slblr-*linux*' }}

  others:
    strategy:
      matrix:
        include:
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15, target: x86_64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    env:
      TARGET: ${{ matrix.target }}
      MACOSX_DEPLOYMENT_TARGET: "11.0"
      # So that Windows needs no redistributable.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -Ctarget-feature=+crt-static
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: The command line
        run: |
          rustup target add "$TARGET"
          cargo build --release --locked --target "$TARGET" --bin slblr
          python scripts/package.py command "$TARGET"
          python scripts/package.py licences "$TARGET"
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          args: --release --locked --strip --out release
      - name: The wheel solves a model
        if: matrix.target != 'x86_64-apple-darwin'
        run: |
          pip install release/*.whl
          slblr generate assignment --machines 5 --jobs 60 --to plan.txt
          slblr solve plan.txt --certificate plan.cert
          slblr verify plan.cert --model plan.txt
      - uses: actions/upload-artifact@v4
        with:
          name: release-${{ matrix.target }}
          path: release/slblr-*

  publish:
    if: github.ref_type == 'tag'
    needs: [linux, others]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          pattern: release-*
          merge-multiple: true
          path: release
      - name: Attach all to a release
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          python3 scripts/package.py checksums
          gh release create "$GITHUB_REF_NAME" release/* --verify-tag --generate-notes
          unzip -q release/slblr-*-site.zip
          mv slblr-*-site site
      - uses: actions/upload-pages-artifact@v3
        with:
          path: site
      - id: pages
        uses: actions/deploy-pages@v4
