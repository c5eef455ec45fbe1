name: rask-check
description: Checks that each value of a linear type is consumed exactly once.

inputs:
  build:
    description: The directory that holds compile_commands.json.
    default: build
  baseline:
    description: A file of accepted findings. Until it exists, none is accepted.
    default: ""
  shard:
    description: The part to check, as I/N.
    default: 1/1
  sarif:
    description: Also write SARIF to this file, for github/codeql-action/upload-sarif.
    default: ""
  options:
    description: Further options of rask-check, separated by spaces.
    default: ""

runs:
  using: composite
  steps:
    - name: Build rask-check if it is not installed
      shell: bash
      run: |
        "$GITHUB_ACTION_PATH/../install" >>"$GITHUB_PATH"

    # Inputs arrive through the environment, so that the shell never reads them as code.
    - name: Check linear types
      shell: bash
      env:
        RASK_BUILD: ${{ inputs.build }}
        RASK_BASELINE: ${{ inputs.baseline }}
        RASK_SHARD: ${{ inputs.shard }}
        RASK_SARIF: ${{ inputs.sarif }}
        RASK_OPTIONS: ${{ inputs.options }}
      run: |
        read -rd '' -a options <<<"$RASK_OPTIONS" || true
        set -- -p "$RASK_BUILD" --shard="$RASK_SHARD"
        if [[ -e $RASK_BASELINE ]]; then
          set -- "$@" --baseline="$RASK_BASELINE"
        elif [[ -n $RASK_BASELINE ]]; then
          echo "There is no $RASK_BASELINE, so every finding is new."
        fi
        status=0
        rask-check --format=github "$@" "${options[@]}" || status=$?
        if [[ -n $RASK_SARIF ]]; then
          # This run takes its results from the cache. One that cannot start writes nothing.
          rask-check --format=sarif "$@" "${options[@]}" >"$RASK_SARIF" || status=$?
          [[ -s $RASK_SARIF ]] || rm -f -- "$RASK_SARIF"
        fi
        exit "$status"
