"""The paper's Tables 11 to 13: its five events, with and without the carbon price."""

from benchmarks.works import PAPER
from coldroute.formats.files import load_events, load_problem
from coldroute.simulation.replay import replay
from coldroute_solver.settings import Search

SLICE_SECONDS = 900
COLUMNS = ("Vehicles", "CO2 (kg)", "Carbon", "Spoilage", "Transport", "Total")


def figures(day, carbon_price):
    """Both schemes are charged for their carbon, as in the paper: they differ in what the search knew."""
    carbon = day.co2_kg * carbon_price
    total = day.cost.total - day.cost.carbon + carbon
    return len(day.routes), day.co2_kg, carbon, day.cost.spoilage, day.cost.transport, total


def print_table(title, rows, sign=""):
    print(f"\n{title}\n\n| Scheme | {' | '.join(COLUMNS)} |\n| --- |{' ---: |' * len(COLUMNS)}")
    for scheme, (vehicles, *amounts) in rows.items():
        print(f"| {scheme} | {vehicles:{sign}} | {' | '.join(f'{x:{sign},.1f}' for x in amounts)} |")


def print_routes(days):
    print("Table 11: the routes as driven\n\n| Scheme | Zone | Path |\n| --- | --- | --- |")
    for scheme, day in days.items():
        trips = [trip for route in day.routes for trip in route.trips]
        for trip in sorted(trips, key=lambda trip: list(trip.load_kg)):
            path = "-".join(["0", *(stop.order for stop in trip.stops), "0"])
            print(f"| {scheme} | {', '.join(trip.load_kg)} | {path} |")


def five_events():
    budget = Search(iterations=1000)
    priced, events = load_problem(PAPER / "day.json"), load_events(PAPER / "events.jsonl")
    free = priced.model_copy(update={"prices": priced.prices.model_copy(update={"carbon_per_kg": 0.0})})
    schemes, price = {"With the carbon price": priced, "Without": free}, priced.prices.carbon_per_kg
    days = {name: replay(problem, events, budget, SLICE_SECONDS).day for name, problem in schemes.items()}
    after = {name: figures(day, price) for name, day in days.items()}
    rises = {}
    for name, problem in schemes.items():
        before = figures(replay(problem, [], budget, SLICE_SECONDS).day, price)
        rises[name] = [new - old for new, old in zip(after[name], before, strict=True)]
    print_routes(days)
    print_table("Table 12: costs after the events, in CNY", after)
    print_table("Table 13: change against the same day with no events", rises, sign="+")
    for name, day in days.items():
        for refusal in day.rejected:
            print(f"\n{name}: event {refusal.event} was refused: {refusal.detail}.")
