name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  ci:
    runs-on: ubuntu-24.04
    # Debian, as Ubuntu packages Chromium only as a snap.
    container: python:3.11-bookworm
    timeout-minutes: 30
    steps:
      - name: Install the programs that tests skip without
        env:
          DEBIAN_FRONTEND: noninteractive
        run: |
          apt-get update -qq
          apt-get install -y -qq --no-install-recommends \
            chromium texlive-latex-recommended texlive-fonts-recommended poppler-utils r-cran-psych
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0  # earlier revisions of the code are read from the history
          persist-credentials: false
      - name: Let git read a checkout that the runner's user owns
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
