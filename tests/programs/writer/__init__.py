"""Writes random C and C++ programs that open and close resources, with no marks."""
