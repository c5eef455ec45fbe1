# Include this file in .gitlab-ci.yml. The job's image needs CMake, your compiler and rask-check.
# Add `parallel: N` to the job to split it into shards.
rask-check:
  stage: test
  variables:
    RASK_BUILD: build
    # Used if it exists.
    RASK_BASELINE: .rask-baseline.json
  cache:
    key: $CI_JOB_NAME_SLUG
    paths: [.rask-cache]
    when: always
  before_script:
    - cmake -B "$RASK_BUILD" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
  script:
    - set -- -p "$RASK_BUILD" --cache-dir=.rask-cache --shard="${CI_NODE_INDEX:-1}/${CI_NODE_TOTAL:-1}"
    - if [ -f "$RASK_BASELINE" ]; then set -- "$@" --baseline="$RASK_BASELINE"; fi
    # The second run prints the same findings, from the cache, and decides the job.
    - rask-check "$@" --format=gitlab >gl-code-quality-report.json || true
    - rask-check "$@"
  artifacts:
    when: always
    reports:
      codequality: gl-code-quality-report.json
