"""Learning from past days. `learning.py` is the front.

logs, stays, visits    a day's events, where its trucks stood, and the timed stretches between
digests                what is kept of a day, so that its events are read once
folder, served         the days of a `--history` folder, and those of the daemon's own store
samples, outliers, pace, doors, fitting, validation    the model of times, and its test
demand                 the orders that may still come
"""
