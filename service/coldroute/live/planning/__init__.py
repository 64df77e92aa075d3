"""The rest of the day as a subproblem, and what is adopted of its solution."""
