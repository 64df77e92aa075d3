"""The figures of a report's row. Their names are the CSV's headers."""

from collections.abc import Mapping

from coldroute.reports.shares import Tally
from coldroute_schemas.plan import COST_PARTS
from coldroute_schemas.problem import Problem


def figures_of(tally: Tally, problem: Problem) -> dict[str, float]:
    """Every figure adds up across rows."""
    bill = tally.bill
    fuel_l = bill.engine_l + bill.reefer_l
    return {
        "deliveries": tally.deliveries,
        "delivered_kg": tally.delivered_kg,
        "distance_km": bill.km,
        "tonne_km": tally.tonne_km,
        "engine_l": bill.engine_l,
        "reefer_l": bill.reefer_l,
        "fuel_l": fuel_l,
        "co2_kg": bill.co2_kg,
        "wtw_co2_kg": fuel_l * problem.wtw_co2_kg_per_l,
        **{f"cost_{part}": getattr(bill, part) for part in COST_PARTS},
        "cost_total": bill.total,
        "pickup_kg": tally.pickup_kg,
    }


def intensity_of(figures: Mapping[str, float]) -> float | None:
    """Well to wheel, in grams for each tonne-km. It does not add up across rows."""
    return 1000 * figures["wtw_co2_kg"] / figures["tonne_km"] if figures["tonne_km"] > 1e-9 else None
