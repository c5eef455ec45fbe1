# Add this to .pre-commit-config.yaml. It needs rask-check on the PATH and a configured build.
repos:
  - repo: local
    hooks:
      - id: rask-check
        name: Check linear types
        language: system
        entry: rask-check
        args: [--baseline=.rask-baseline.json]
        files: '\.(c|cc|cpp|cxx|c\+\+|h|hh|hpp|hxx|inc|inl|ipp|tcc)$|(^|/)\.rask[^/]*\.json$'
        # A header reaches files that the commit does not name. The cache skips all the others.
        pass_filenames: false
