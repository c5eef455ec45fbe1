"""Generates random C++ functions over linear types, about half of them with a mistake."""
