"""Cython kernels: arrays in, arrays out, no GIL. docs/development.md has their conventions."""
