# The tests' user configuration for clangd. Indexing would take longer than the tests themselves.
Index:
  Background: Skip
  StandardLibrary: No
