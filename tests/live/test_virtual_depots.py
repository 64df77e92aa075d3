"""The paper's example in section 2.5.2: a full truck on the path 0-1-2-3-4-0."""

from coldroute.live.planning.present_routes import PresentRoutes
from coldroute.live.planning.subproblem import subproblem_of
from coldroute_solver.network import Place
from coldroute_solver.repair import repaired
from tests.live.harness import Harness, at, order, point, problem, truck

CAPACITY, KG = 200, {"1": 11, "2": 17, "3": 23, "4": 8}


def on_its_way():
    orders = [order(name, 10 * int(name), kg=kg, service_minutes=5) for name, kg in KG.items()]
    vehicles = [truck(capacity_kg=CAPACITY, spare_kg=CAPACITY, dispatch_cost=60)]
    live = Harness(problem(orders, vehicles, loading="bulk", prices={"fuel_per_l": 5.2}))
    assert live.trips == {"t1": [["1", "2", "3", "4"]]}
    live.report("departed", "08:00")
    live.deliver("08:15", "1")
    return live


def test_at_a_customer_that_customer_is_the_virtual_depot():
    live = on_its_way()
    live.fix("08:25", 20)
    live.create("08:26", order("5", 30, 10))
    task = live.ask()
    [depot] = (truck.open_trip for truck in task.trucks)
    assert (depot.place, depot.free_at) == (Place(20, 0), at("08:30"))
    assert depot.cargo["chilled"].kg == CAPACITY - KG["1"] - KG["2"]
    assert {job.id.split("/")[1] for job in task.jobs} == {"3", "4", "5"}


def test_between_two_customers_the_next_is_kept_and_the_new_path_follows_it():
    live = on_its_way()
    live.deliver("08:30", "2")
    live.send("vehicle.position", "08:35", vehicle="t1", location=point(25))
    live.cancel("08:35", "4")
    live.create("08:35", order("6", 10, 10))
    live.create("08:35", order("5", 30, 10))
    task = live.ask()
    [vehicle] = task.trucks
    assert (vehicle.open_trip.place, vehicle.open_trip.departed) == (Place(30, 0), at("08:00"))
    assert vehicle.open_trip.cargo["chilled"].kg == CAPACITY - KG["1"] - KG["2"] - KG["3"]
    live.answer(live.solver(task))
    assert live.trips == {"t1": [["1", "2", "3", "5", "6"]]}
    assert [stop.locked for stop in live.trip().stops] == [True, True, True, False, False]
    assert live.plan.cost.dispatch == 60


def test_a_trip_without_news_is_not_priced_again_and_one_with_news_is():
    live = Harness(problem([order("a", 30), order("b", 31)]))
    live.report("departed", "08:00")
    present = PresentRoutes()

    def priced(time):
        task = subproblem_of(live.fleet._calendar.today, at(time), live.network).task
        route = present.of(task, task.trucks[0], [list(task.jobs)], 1.0)
        assert route == repaired(task, task.trucks[0], [list(task.jobs)], 1.0)
        return route.trips

    first = priced("08:01")
    assert priced("08:02") is first
    live.report("delayed", "08:03", minutes=10)
    assert priced("08:04")[0].returns == first[0].returns + 600
