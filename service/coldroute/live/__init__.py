"""A fleet's live state. `fleet.py` is its front, and each folder uses only those before it in this list.

state      what is remembered, and the one state machine of an order's goods
trips      what loading, leaving, calling and returning do to that state
tracking   those milestones, read from GPS
events     those milestones as people report them, and the orders
settling   what time alone brings about: the ledger, overdue trucks, the day's end
planning   the subproblem, and how much of its solution to adopt
output     routes, the plan, alerts and figures
snapshots  the state as stored
"""
