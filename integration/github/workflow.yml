# Copy to .github/workflows/rask.yml, and replace OWNER with the owner of your copy of rask-linear.
name: Linear types
on: [push, pull_request]

permissions:
  contents: read
  security-events: write

jobs:
  check:
    runs-on: ubuntu-latest
    # An image with rask-check installed saves building it in each job.
    container: debian:12
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2]
    steps:
      - run: apt-get update && apt-get install -y cmake g++ git make
      - uses: actions/checkout@v4
      - name: Configure
        run: cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
      - uses: OWNER/rask-linear/integration/github@main
        with:
          baseline: .rask-baseline.json
          shard: ${{ matrix.shard }}/2
          sarif: rask.sarif
      - uses: github/codeql-action/upload-sarif@v4
        if: ${{ !cancelled() && hashFiles('rask.sarif') != '' }}
        with:
          sarif_file: rask.sarif
          category: rask-${{ matrix.shard }}
