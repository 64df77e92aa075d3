"""What steers the choice of departures and breaks, in seconds. The kernels must choose by the same."""

GRACE = 0.05
"""By how much a limit may be passed before a schedule reacts: more than any rounding."""
NOTICEABLE = 0.7
"""Less time than this counts as none. It is no round figure, so that rounding never tips a choice."""
JUST_AFTER = 5.0
"""Leaving so much later than just in time, a truck is clearly in a stop's next window."""
MISSED_WINDOW, MISSED_DEADLINE = 2 * 3600.0, 30 * 3600.0
"""The delay that a break is charged with where a stop then needs its next window, or has none left."""
AGEING = 0.25
"""The weight of a delay to goods aboard, beside that to the end of the day."""
MOST_TIMETABLES = 16

USUAL_LEG = 10 * 60.0
SKEW = 1.1
"""Real delays have a longer tail than a normal curve of the same deviation."""
ROOMY_WINDOW, MOST_LENIENCE = 1.6, 5.0
"""Few stops with roomy windows come near their close, so those few may take more than the fleet's risk.

A window is roomy from so many standard deviations, and the lenience grows with it.
"""
FIRST_DEPARTURE_STEP, LAST_DEPARTURE_STEP = 9 * 60.0, 2 * 60.0
"""Where times are uncertain, a departure is moved by the first, then by thirds of it down to the second."""
