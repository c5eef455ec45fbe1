# Copy to .github/workflows/rask.yml. It expects rask-linear in tools/rask-linear, as a submodule or
# a copy. In the step "Configure", do what your project needs to have compile_commands.json in
# build/, and its generated headers.
name: Linear types
on: [push, pull_request]

permissions:
  actions: read
  contents: read
  security-events: write

jobs:
  check:
    runs-on: ubuntu-latest
    # An image with rask-check installed saves building it.
    container: debian:12
    env:
      CCACHE_DIR: /tmp/rask-ccache
    steps:
      - run: apt-get update && apt-get install -y cmake g++ git make
      - uses: actions/checkout@v4
        with:
          submodules: true
      - uses: actions/cache@v4
        with:
          path: /tmp/rask-ccache
          key: rask-${{ hashFiles('tools/rask-linear/checker/**') }}
          restore-keys: rask-
      # This comes first, so that the project can use find_package(rask).
      - name: Install rask-linear
        run: tools/rask-linear/integration/install >>"$GITHUB_PATH"
      - name: Configure
        run: cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
      - uses: ./tools/rask-linear/integration/github
        with:
          baseline: .rask-baseline.json
          sarif: rask.sarif
      # The gate does not depend on this, which fails where code scanning is turned off.
      - uses: github/codeql-action/upload-sarif@v4
        if: ${{ !cancelled() && hashFiles('rask.sarif') != '' }}
        continue-on-error: true
        with:
          sarif_file: rask.sarif
          category: rask
