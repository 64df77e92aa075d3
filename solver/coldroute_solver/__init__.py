"""The cost model and the AH-NOA search. Only `coldroute_solver.search` loads the compiler."""
