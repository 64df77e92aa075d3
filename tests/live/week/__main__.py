"""python -m tests.live.week DAYS [FIRST_SEED], or --trace SEED to follow one week."""

import math
import sys
from collections import Counter

from tests.live.week.playing import Week

if sys.argv[1] == "--trace":
    print(*Week(int(sys.argv[2]), is_traced=True).play(), sep="\n")
    sys.exit()
first, kinds, tally = int(sys.argv[2]) if sys.argv[2:] else 0, Counter(), Counter()
for seed in range(first, first + math.ceil(int(sys.argv[1]) / 7)):
    week = Week(seed)
    try:
        faults = list(dict.fromkeys(week.play()))
    except Exception as error:
        faults = [("crash", repr(error))]
    for kind, detail in faults:
        print(f"seed {seed}: {kind}: {detail}", flush=True)
    kinds.update(kind for kind, _ in faults)
    tally.update(days=7, orders=len(week.accepted), trips=len(week.trips))
print(dict(tally), "faults:", dict(kinds))
sys.exit(bool(kinds))
