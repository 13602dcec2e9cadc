"""The papers' algorithms in plain Python. Only tests and benchmarks import them."""
