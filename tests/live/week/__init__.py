"""Whole weeks of a fleet, played against a plain model of what really happens.

The model knows nothing of the live core: it sends events, and reads routes, refusals and the ledger.
`python -m tests.live.week DAYS` makes a long run.
"""
