"""VROOM: dispatch, distance and driving-time costs, windows and compartments. It has no reloads."""

from datetime import timedelta

import numpy as np
import vroom


def solve(model, seconds, _seed):
    problem, trucks = vroom.Input(), []
    coarser = max(1, round(0.001 / model.money_per_unit))  # its sums must fit in 32 bits
    for number, fleet in enumerate(model.fleets):
        costs = model.distance * fleet.per_distance + model.time * fleet.per_time
        problem.set_durations_matrix(str(number), model.time.astype(np.uint32))
        problem.set_costs_matrix(str(number), (costs // coarser).astype(np.uint32))
        for name in fleet.trucks:
            trucks.append(name)
            problem.add_vehicle(
                vroom.Vehicle(
                    len(trucks),
                    start=0,
                    end=0,
                    profile=str(number),
                    capacity=fleet.capacity,
                    time_window=vroom.TimeWindow(*fleet.window) if model.is_timed else None,
                    costs=vroom.VehicleCosts(fixed=fleet.fixed // coarser),
                )
            )
    for node in range(1, len(model.loads)):
        windows = [vroom.TimeWindow(*model.windows[node])] if model.is_timed else []
        problem.add_job(
            vroom.Job(
                node,
                node,
                default_service=model.service[node],
                delivery=model.loads[node],
                time_windows=windows,
            )
        )
    # Higher levels share the seconds among more searches, and on these budgets finish none.
    steps = problem.solve(exploration_level=0, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    jobs = steps[steps["type"] == "job"].groupby("vehicle_id")["id"]
    return {trucks[number - 1]: [[model.orders[node - 1] for node in nodes]] for number, nodes in jobs}
