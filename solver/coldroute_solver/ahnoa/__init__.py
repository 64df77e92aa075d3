"""The search, in Python: `loop` reads like the paper, and calls the kernels for the heavy work."""
