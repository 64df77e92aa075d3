"""PyVRP: dispatch, distance and duration costs, windows, compartments and reloads."""

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.peers.pyvrp_from_file import routes_of


def solve(model, seconds, seed):
    def timing(window):
        return {"tw_early": window[0], "tw_late": window[1]} if model.is_timed else {}

    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in model.loads],
        clients=[
            pyvrp.Client(
                node, model.loads[node], service_duration=model.service[node], **timing(model.windows[node])
            )
            for node in range(1, len(model.loads))
        ],
        # The second depot is the first again, with the time that reloading takes.
        depots=[pyvrp.Depot(0), *[pyvrp.Depot(0, service_duration=model.reload)] * _reloads(model)],
        vehicle_types=[
            pyvrp.VehicleType(
                len(fleet.trucks),
                fleet.capacity,
                fixed_cost=fleet.fixed,
                unit_distance_cost=fleet.per_distance,
                unit_duration_cost=fleet.per_time,
                reload_depots=[1] * (fleet.max_trips > 1),
                max_reloads=fleet.max_trips - 1,
                **timing(fleet.window),
            )
            for fleet in model.fleets
        ],
        distance_matrices=[model.distance],
        duration_matrices=[model.time if model.is_timed else np.zeros_like(model.time)],
    )
    # Its penalties must be able to outweigh costs that are counted in small units.
    most = max(1, *(fleet.per_distance for fleet in model.fleets)) * pyvrp.PenaltyParams().max_penalty
    params = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=most))
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False, params=params).best
    return routes_of(best, [list(fleet.trucks) for fleet in model.fleets], model.orders.__getitem__)


def _reloads(model):
    return any(fleet.max_trips > 1 for fleet in model.fleets)
