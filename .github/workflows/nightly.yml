name: nightly
on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:
permissions:
  contents: read
jobs:
  curves:
    runs-on: ubuntu-latest
    container: debian:bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: scripts/nightly
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: nightly
          path: results/runs/nightly
  sanitizers:
    runs-on: ubuntu-latest
    container: debian:bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: FUZZ_SECONDS=120 scripts/sanitize
