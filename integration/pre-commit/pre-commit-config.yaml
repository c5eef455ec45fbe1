# Add this to .pre-commit-config.yaml. It needs a configured build. If rask-check is not on the PATH,
# the first commit builds it from tools/rask-linear, which is a submodule or a copy.
repos:
  - repo: local
    hooks:
      - id: rask-check
        name: Check linear types
        language: system
        entry: |
          sh -ec '
            command -v rask-check >/dev/null || PATH=$(tools/rask-linear/integration/install):$PATH
            if [ -e .rask-baseline.json ]; then set -- --baseline=.rask-baseline.json "$@"; fi
            exec rask-check "$@"' rask-check
        # Options go here, such as [-p, out/debug].
        args: []
        # Any file can be included, or be a model. The cache skips the units that are unchanged.
        always_run: true
        pass_filenames: false
