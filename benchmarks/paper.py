"""The paper's experiments, as tables and plots, and what each part of AH-NOA contributes.

python -m benchmarks.paper DATA [--plots docs/images] [--only noa dynamic ablation population ...]
"""

import argparse
from pathlib import Path

from benchmarks import ablation, paper_dynamic, paper_static
from coldroute_solver import search

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder with solomon/, x/, mixed/ and depots/")
    parser.add_argument("--plots", type=Path, default=Path("docs/images"))
    experiments = {
        "noa": lambda: paper_static.noa_against_ahnoa(options.data, options.plots),
        "setpoints": lambda: paper_static.setpoint_sweep(options.data, options.plots),
        "carbon": lambda: paper_static.carbon_price(options.plots),
        "dynamic": paper_dynamic.five_events,
        "ablation": lambda: ablation.leave_each_out(options.data),
        "population": lambda: ablation.leave_the_population_out(options.data),
    }
    parser.add_argument("--only", nargs="+", choices=experiments, default=list(experiments))
    options = parser.parse_args()
    options.plots.mkdir(parents=True, exist_ok=True)
    search.warm_up()
    for name in options.only:
        print(f"\n## {name}\n")
        experiments[name]()
