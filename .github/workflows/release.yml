# A tag such as v0.2.0 makes a draft release with the files of "npm run package". By hand it only builds them.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    # Debian 12, so that the addons ask for no newer C library than the boards have.
    container: node:22-bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Check that the tag is the package's version
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - run: npm run package
      - run: sha256sum -- * > SHA256SUMS
        working-directory: release
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: release/
          if-no-files-found: error

  try-card-tool:
    needs: build
    strategy:
      matrix:
        os: [windows-latest, macos-latest, ubuntu-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 10
    steps:
      - uses: actions/setup-node@v4
        with:
          node-version: "20.19"
      - uses: actions/download-artifact@v4
        with:
          name: release
      - name: Prepare a folder that stands for a boot partition
        shell: bash
        run: |
          unzip -q flybridge-card-*.zip
          mkdir bootfs
          echo 'dtparam=audio=on' > bootfs/config.txt
          echo 'console=tty1 root=PARTUUID=00000000-02 rootwait' > bootfs/cmdline.txt
          node flybridge-card/flybridge.cjs card bootfs --preset car
          grep -q flybridge-install/stage.sh bootfs/cmdline.txt
          cmp flybridge-card/*.deb bootfs/flybridge-install/root/var/cache/flybridge/flybridge.deb

  publish:
    if: github.ref_type == 'tag'
    needs: try-card-tool
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: release
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes ./*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
