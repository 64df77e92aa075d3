"""The paper's Table 4, its Figure 7, and its plans with and without the carbon price."""

import json
import random
from statistics import mean

from matplotlib.figure import Figure

import coldroute
from benchmarks.instance_check import read_instance
from benchmarks.tables import print_heading, print_row
from benchmarks.works import PAPER

ZONES_BY_SIZE = {
    40: ("superchilled", "chilled"),
    60: ("superchilled", "frozen"),
    80: ("superchilled", "chilled", "frozen"),
    100: ("superchilled", "chilled", "frozen"),
}
PRESETS = {"noa": "NOA", "paper": "AH-NOA, `paper`", "tuned": "AH-NOA, `tuned`"}
CARBON_PRICES = (0, 0.1, 1, 2, 5, 10, 20, 50)


def papers_day():
    return json.loads((PAPER / "day.json").read_text())


def solomon_day(data, name, customers):
    """As in Table 3: Solomon's places and demands, a zone drawn for each, and the paper's fleet."""
    instance, dice, fields = (
        read_instance(data / "solomon" / f"{name}.txt"),
        random.Random(name),
        papers_day(),
    )
    places = [{"x_km": float(x), "y_km": float(y)} for x, y in instance["node_coord"]]
    fields["depot"]["location"], fields["vehicles"][0]["count"] = places[0], 60
    fields["orders"] = [
        {
            "id": n,
            "location": places[n],
            "kg": float(instance["demand"][n]),
            "zone": dice.choice(ZONES_BY_SIZE[customers]),
        }
        for n in range(1, customers + 1)
    ]
    return fields


def noa_against_ahnoa(data, plots):
    print_heading("Day", "Orders", *PRESETS.values(), "`paper` saves", "`tuned` saves")
    days = [
        (f"{family}10{n}", size) for n, size in enumerate(ZONES_BY_SIZE, 1) for family in ("C", "R", "RC")
    ]
    totals = []
    for name, size in days:
        problem = coldroute.load(solomon_day(data, name, size))
        plans = [coldroute.solve(problem, iterations=200, preset=preset) for preset in PRESETS]
        assert not any(plan.unassigned for plan in plans)
        totals.append(costs := [plan.cost.total for plan in plans])
        savings = [f"{1 - cost / costs[0]:.1%}" for cost in costs[1:]]
        print_row(name, size, *(f"{cost:,.0f}" for cost in costs), *savings)
    print_row("Mean", "", "", "", "", *(f"{mean(1 - row[k] / row[0] for row in totals):.1%}" for k in (1, 2)))
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    axes = figure.subplots()
    for k, label in enumerate(PRESETS.values()):
        axes.bar(
            [n + 0.27 * (k - 1) for n in range(len(days))],
            [row[k] for row in totals],
            0.27,
            label=label.replace("`", ""),
        )
    axes.set(xticks=range(len(days)), xticklabels=[name for name, _ in days], ylabel="Total cost (CNY)")
    axes.legend()
    figure.savefig(plots / "noa-against-ahnoa.png", dpi=90)


def setpoint_sweep(data, plots):
    """Each zone's orders of R108, planned again at every set point of its band."""
    day, figure = solomon_day(data, "R108", 100), Figure(figsize=(9, 3), layout="constrained")
    print_heading("Zone", "Set point (C)", "Spoilage", "Refrigeration", "Together")
    for zone, axes in zip(day["zones"], figure.subplots(1, 3), strict=True):
        setpoints, costs = range(zone["min_c"], zone["max_c"] + 1), []
        orders = [order for order in day["orders"] if order["zone"] == zone["id"]]
        for setpoint in setpoints:
            problem = coldroute.load({**day, "zones": [{**zone, "setpoint_c": setpoint}], "orders": orders})
            cost = coldroute.solve(problem, iterations=200).cost
            costs.append(row := (cost.spoilage, cost.refrigeration, cost.spoilage + cost.refrigeration))
            print_row(zone["id"], setpoint, *(f"{value:.1f}" for value in row))
        axes.plot(setpoints, costs, marker="o", label=["Spoilage", "Refrigeration", "Together"])
        axes.set(title=zone["id"], xlabel="Set point (C)", xticks=setpoints, ylim=0)
    figure.axes[0].set_ylabel("CNY")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(plots / "setpoints.png", dpi=90)


def carbon_price(plots):
    day, plans = papers_day(), {}
    print_heading("CNY for a kg of CO2", "Vehicles", "km", "CO2 (kg)", "Spoilage", "Cost without carbon")
    for price in CARBON_PRICES:
        problem = coldroute.load({**day, "prices": {**day["prices"], "carbon_per_kg": price}})
        plans[price] = plan = coldroute.solve(problem, iterations=1000)
        figures = (plan.distance_km, plan.co2_kg, plan.cost.spoilage, plan.cost.total - plan.cost.carbon)
        print_row(f"{price:g}", len(plan.routes), *(f"{value:,.1f}" for value in figures))
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    *maps, curve = figure.subplots(1, 4)
    for axes, price in zip(maps, (0, day["prices"]["carbon_per_kg"], CARBON_PRICES[-1]), strict=True):
        for trip in (trip for route in plans[price].routes for trip in route.trips):
            path = [(0, 0), *((stop.location.x_km, stop.location.y_km) for stop in trip.stops), (0, 0)]
            colour = f"C{[zone['id'] for zone in day['zones']].index(trip.stops[0].zone)}"
            axes.plot(*zip(*path, strict=True), marker=".", color=colour, linewidth=1)
        axes.set(title=f"{price:g} CNY/kg", aspect="equal", xticks=[], yticks=[])
    points = [(plan.cost.total - plan.cost.carbon, plan.co2_kg) for plan in plans.values()]
    curve.plot(*zip(*points, strict=True), marker="o")
    curve.set(xlabel="Cost without carbon (CNY)", ylabel="CO2 (kg)", title="As the price rises")
    figure.savefig(plots / "carbon-price.png", dpi=90)
