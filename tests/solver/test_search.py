"""The search as a whole."""

import os
import random
import subprocess
import sys
from dataclasses import replace

import pytest

from coldroute_solver.ahnoa.nutcracker import Season
from coldroute_solver.network import Place
from coldroute_solver.pricing import loaded_for
from coldroute_solver.search import Stop, StoppedError, is_compiled, solve, warm_up
from coldroute_solver.settings import Search
from tests.solver.days import CHILLED, FROZEN, order, papers_task, small_task
from tests.solver.random_tasks import check_solution, random_task

QUICK = Search(iterations=30)
PER_KM = {"cost_per_km": 1}


def scattered(count, seed=0, **fields):
    dice = random.Random(seed)
    return [
        order(str(n), dice.uniform(-30, 30), dice.uniform(-30, 30), kg=dice.randint(5, 30), **fields)
        for n in range(count)
    ]


def test_the_papers_day():
    task = papers_task()
    solution = solve(task, Search(iterations=300))
    assert not solution.unassigned
    assert check_solution(task, solution) <= 1902.5
    assert sorted(solution.routes) == [f"truck-{n}" for n in range(1, 8)]


def test_the_default_search_runs_all_three_kinds_of_step():
    solution = solve(papers_task(), Search(iterations=50))
    assert all(solution.steps[kind] > 0 for kind in ("nutcracker", "genetic", "local_search"))
    assert all(solution.improvements[kind] <= steps for kind, steps in solution.steps.items())
    assert solution.improvements["local_search"] > 0


def test_each_kind_of_step_improves_plans_and_the_hybrid_beats_plain_noa():
    task = papers_task()
    plain, hybrid = (solve(task, Search(iterations=10, preset=preset)) for preset in ("noa", "paper"))
    assert plain.steps == {"nutcracker": 500, "genetic": 0, "local_search": 0}
    assert all(hybrid.improvements.values())
    assert hybrid.cost < 0.8 * plain.cost


def test_the_adaptive_parameters():
    assert (Season(1, 200).pa1, Season(1, 200).pa2) == (0.995, 1)
    assert (Season(8, 200).pa2, Season(200, 200).pa1) == (pytest.approx(1 / 5.5), 0)
    assert (Season(1, 200).delta, Season(200, 200).delta) == pytest.approx((0.05, 0), abs=1e-6)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("orders", [40, 400])
def test_a_seed_and_an_iteration_count_repeat_exactly(workers, orders):
    task = small_task(scattered(orders), {**PER_KM, "count": orders // 3})
    first, again, other = (
        solve(task, Search(iterations=5, seed=seed, workers=workers)) for seed in (1, 1, 2)
    )
    check_solution(task, first)
    assert (first.routes, first.cost, first.improvements) == (again.routes, again.cost, again.improvements)
    assert first.improvements != other.improvements


@pytest.mark.parametrize("seed", range(6))
def test_workers_share_out_a_large_mixed_day(seed):
    task = random_task(seed, orders=320)
    trucks = [
        replace(truck, id=f"{truck.id}.{n}" if n else truck.id) for truck in task.trucks for n in range(12)
    ]
    task = replace(task, trucks=trucks)
    check_solution(task, solve(task, Search(iterations=4, workers=2)))


def test_a_day_too_large_for_a_table_of_legs():
    task = small_task(scattered(1600), {**PER_KM, "count": 400})
    solution = solve(task, Search(iterations=2))
    assert not solution.unassigned
    check_solution(task, solution)


def test_a_budget_that_is_spent_at_once_still_gives_a_plan():
    task, told = papers_task(), []
    assert not solve(task, Search(seconds=1e-6)).unassigned
    solve(task, Search(iterations=4), lambda share, cost: told.append((share, cost)))
    shares, costs = zip(*told, strict=True)
    assert (len(told) >= 4, shares[-1]) == (True, pytest.approx(1, abs=0.02))
    assert (list(shares), list(costs)) == (sorted(shares), sorted(costs, reverse=True))


def test_a_search_that_is_called_off_has_no_result():
    stop, told = Stop(), []
    with pytest.raises(StoppedError):
        solve(papers_task(), Search(iterations=10**6), lambda *news: (told.append(news), stop.set()), stop)
    assert len(told) == 1


def test_a_fleet_with_no_kilo_to_spare_serves_everyone():
    dice, loads = random.Random(1), []
    for _ in range(8):
        cuts = sorted(dice.sample(range(1, 100), 4))
        loads += [b - a for a, b in zip([0, *cuts], [*cuts, 100], strict=True)]
    orders = [{**each, "kg": kg} for each, kg in zip(scattered(40), loads, strict=True)]
    assert not solve(small_task(orders, {**PER_KM, "count": 8}), Search(iterations=300)).unassigned


def test_with_no_prices_at_all_routes_are_still_short():
    orders = [order(str(x), x) for x in (3, 1, 4, 2, 5)] + [order("back", 3, 1)]
    (trip,) = solve(small_task(orders), QUICK).routes["van"]
    assert trip in (["1", "2", "3", "4", "5", "back"], ["back", "5", "4", "3", "2", "1"])


def test_one_higher_priority_outranks_any_number_of_lower_ones():
    orders = [order("urgent", 50, kg=100, priority=1), *(order(str(n), 1) for n in range(10))]
    assert solve(small_task(orders, PER_KM), QUICK).routes == {"van": [["urgent"]]}


def test_a_promise_outranks_a_priority():
    task = small_task([order("old", 50, kg=100), order("urgent", 1, kg=100, priority=9)], PER_KM)
    task = replace(
        task, jobs=[replace(task.jobs[0], promised_to="van"), task.jobs[1]], start={"van": [["old"]]}
    )
    assert solve(task, QUICK).routes == {"van": [["old"]]}


@pytest.mark.parametrize(("change_cost", "trucks"), [(0, 1), (30, 2)])
def test_the_change_cost_keeps_jobs_on_their_trucks(change_cost, trucks):
    task = small_task([order("a", 10), order("b", 11)], {**PER_KM, "count": 2})
    jobs = [replace(job, promised_to=truck.id) for job, truck in zip(task.jobs, task.trucks, strict=True)]
    task = replace(task, jobs=jobs, start={"van-1": [["a"]], "van-2": [["b"]]}, change_cost=change_cost)
    assert len(solve(task, QUICK).routes) == trucks


def on_the_road(task, start):
    """Its one truck is loaded for every job, and is about to leave."""
    truck = task.trucks[0]
    truck = replace(truck, open_trip=loaded_for(task, truck, task.jobs, truck.ready), paid_until=truck.ready)
    jobs = [replace(job, carrier=truck.id) for job in task.jobs]
    return replace(task, trucks=[truck], jobs=jobs, start={truck.id: [start]})


def test_goods_aboard_are_resequenced_to_meet_a_hard_window_though_lateness_is_free():
    orders = [order("a", 10, 10), order("b", 20, window=["08:00", "08:21"]), order("c", 10, -10)]
    task = on_the_road(small_task(orders, PER_KM), ["a", "b", "c"])
    solution = solve(task, QUICK)
    check_solution(task, solution)
    assert solution.routes["van"][0][0] == "b"


def test_new_picked_orders_share_a_trip_though_their_neighbours_are_aboard_another_truck():
    aboard = [order(str(n), 20 * (-1) ** n, n / 100, kg=0) for n in range(200)]
    task = small_task(
        [*aboard, order("east", 20), order("west", -20)], {**PER_KM, "count": 3, "dispatch_cost": 50}
    )
    loaded = on_the_road(
        replace(task, jobs=task.jobs[:200]), [str(n) for n in sorted(range(200), key=lambda n: n % 2)]
    )
    task = replace(loaded, trucks=[*loaded.trucks, *task.trucks[1:]], jobs=[*loaded.jobs, *task.jobs[200:]])
    assert sorted(solve(task, Search(iterations=1)).routes["van-2"][0]) == ["east", "west"]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"kg": 240}, "too_heavy"),
        ({"zone": "frozen"}, "no_vehicle_for_zone"),
        ({"window": ["08:00", "08:05"]}, "window_missed"),
        ({"window": ["17:55", "19:00"]}, "out_of_hours"),
        ({"location": {"x_km": 100, "y_km": 0}}, "transit_limit"),
        ({"kg": 95, "priority": -1}, "fleet_full"),
    ],
)
def test_an_unassigned_order_has_its_own_reason(fields, reason):
    zones = [{**CHILLED, "max_transit_minutes": 90}, FROZEN]
    task = small_task([order("fine", 5), {**order("odd", 10), **fields}], {"zones": ["chilled"]}, zones=zones)
    solution = solve(task, QUICK)
    assert (solution.routes, solution.unassigned["odd"].code) == ({"van": [["fine"]]}, reason)


def test_tasks_with_nothing_to_do():
    task = small_task([order("a", 1)])
    assert solve(replace(task, jobs=[]), QUICK).routes == {}
    assert solve(replace(task, trucks=[]), QUICK).unassigned["a"].code == "no_vehicle"
    at_the_depot = replace(task, jobs=[replace(task.jobs[0], id=str(n), place=Place(0, 0)) for n in range(9)])
    assert not solve(at_the_depot, QUICK).unassigned


def test_a_later_process_finds_the_kernels_in_the_cache():
    warm_up()
    assert is_compiled()
    script = (
        "from coldroute_solver import search; assert search.is_compiled(); search.warm_up();"
        "assert search.improve.stats.cache_hits and not search.improve.stats.cache_misses"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_an_unwritable_cache_folder_is_passed_over(tmp_path):
    (tmp_path / "file").touch()
    script = "from coldroute_solver.kernels.jit import cache_folder; print(cache_folder())"
    folders = {"COLDROUTE_CACHE": str(tmp_path / "file"), "XDG_CACHE_HOME": str(tmp_path)}
    told = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | folders, capture_output=True, check=True
    )
    assert told.stdout.decode().startswith(str(tmp_path / "coldroute"))
