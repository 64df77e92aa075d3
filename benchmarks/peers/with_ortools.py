"""OR-Tools: dispatch, distance and duration costs, windows, compartments, linear spoilage and cooling."""

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

_UNSERVED = 10**12


def solve(model, seconds, _seed):
    trucks = [(name, fleet) for fleet in model.fleets for name in fleet.trucks]
    nodes = pywrapcp.RoutingIndexManager(len(model.loads), len(trucks), 0)
    routing = pywrapcp.RoutingModel(nodes)
    costs = {
        rate: routing.RegisterTransitMatrix((model.distance * rate).tolist())
        for rate in {fleet.per_distance for fleet in model.fleets}
    }
    for number, (_, fleet) in enumerate(trucks):
        routing.SetArcCostEvaluatorOfVehicle(costs[fleet.per_distance], number)
        routing.SetFixedCostOfVehicle(fleet.fixed, number)
    for zone, loads in enumerate(zip(*model.loads, strict=True)):
        capacities = [fleet.capacity[zone] for _, fleet in trucks]
        routing.AddDimensionWithVehicleCapacity(
            routing.RegisterUnaryTransitVector(list(loads)), 0, capacities, True, f"load {zone}"
        )
    _add_time(model, routing, nodes, trucks)
    for node in range(1, len(model.loads)):
        routing.AddDisjunction([nodes.NodeToIndex(node)], _UNSERVED)

    search = pywrapcp.DefaultRoutingSearchParameters()
    search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.FromMilliseconds(int(seconds * 1000))
    solution, routes = routing.SolveWithParameters(search), {}
    for number, (name, _) in enumerate(trucks if solution else []):
        index = solution.Value(routing.NextVar(routing.Start(number)))
        while not routing.IsEnd(index):
            routes.setdefault(name, [[]])[0].append(model.orders[nodes.IndexToNode(index) - 1])
            index = solution.Value(routing.NextVar(index))
    return routes


def _add_time(model, routing, nodes, trucks):
    keeping = [
        rate * model.seconds_per_unit / model.money_per_unit for rate in model.fleets[0].per_second_aboard
    ]
    if not (model.is_timed or any(keeping)):
        return
    horizon = model.windows[0][1]
    passing = routing.RegisterTransitMatrix((model.time.T + model.service).T.tolist())
    if any(keeping):
        routing.AddDimension(passing, 0, horizon, True, "aboard")
        for node in range(1, len(model.loads)):
            aboard = routing.GetDimensionOrDie("aboard")
            aboard.SetCumulVarSoftUpperBound(nodes.NodeToIndex(node), 0, round(keeping[node]))
    if model.is_timed:
        routing.AddDimension(passing, horizon, horizon, False, "clock")
        clock = routing.GetDimensionOrDie("clock")
        for node in range(1, len(model.loads)):
            clock.CumulVar(nodes.NodeToIndex(node)).SetRange(*model.windows[node])
        for number, (_, fleet) in enumerate(trucks):
            clock.CumulVar(routing.Start(number)).SetRange(*fleet.window)
            clock.CumulVar(routing.End(number)).SetRange(*fleet.window)
            clock.SetSpanCostCoefficientForVehicle(fleet.per_time, number)
