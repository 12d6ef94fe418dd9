name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  tests:
    uses: ./.github/workflows/tests.yml

  hassfest:
    uses: ./.github/workflows/hassfest.yml

  release:
    name: Publish the zip
    needs: [tests, hassfest]
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - name: Check that the manifest points to this repository
        run: >-
          grep --fixed-strings --ignore-case "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/issues"
          custom_components/gateway_bridge/manifest.json
      - name: Build the zip
        run: scripts/release "$GITHUB_REF_NAME"
      - name: Create the release
        run: |
          options=(--verify-tag --generate-notes)
          [[ $GITHUB_REF_NAME =~ ^v[0-9.]+$ ]] || options+=(--prerelease)
          gh release create "$GITHUB_REF_NAME" dist/*.zip --repo "$GITHUB_REPOSITORY" "${options[@]}"
        env:
          GH_TOKEN: ${{ github.token }}
