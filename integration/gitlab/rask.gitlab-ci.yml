# Include this file in .gitlab-ci.yml. Unless the image has rask-check, the job builds it from
# tools/rask-linear, which is a submodule or a copy. Add `parallel: N` to split the job into shards.
rask-check:
  stage: test
  image: debian:12
  variables:
    RASK_BUILD: build
    # Used if it exists.
    RASK_BASELINE: .rask-baseline.json
    GIT_SUBMODULE_STRATEGY: normal
    CCACHE_DIR: $CI_PROJECT_DIR/.rask-ccache
  cache:
    key: $CI_JOB_NAME_SLUG
    paths: [.rask-cache, .rask-ccache]
    when: always
  before_script:
    - command -v cmake >/dev/null || { apt-get update && apt-get install -y cmake g++ git make; }
    # This comes before CMake runs, so that the project can use find_package(rask).
    - command -v rask-check >/dev/null || PATH=$(tools/rask-linear/integration/install):$PATH
    # Do here what your project needs to have compile_commands.json and its generated headers.
    - cmake -B "$RASK_BUILD" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
  script:
    - set -- -p "$RASK_BUILD" --cache-dir=.rask-cache --shard="${CI_NODE_INDEX:-1}/${CI_NODE_TOTAL:-1}"
    - if [ -f "$RASK_BASELINE" ]; then set -- "$@" --baseline="$RASK_BASELINE"; fi
    # The first run fills the cache. The last prints the same findings, and decides the job.
    - rask-check "$@" --format=gitlab >gl-code-quality-report.json || true
    - test -s gl-code-quality-report.json || rm gl-code-quality-report.json
    - rask-check "$@" --format=html >rask.html || true
    - rask-check "$@"
  artifacts:
    when: always
    paths: [rask.html]
    reports:
      codequality: gl-code-quality-report.json
