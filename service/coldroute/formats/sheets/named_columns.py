"""Checks the fleet file's `[columns]`."""

from coldroute.formats.sheets.choices import of_sites, pairs_of
from coldroute.formats.sheets.naming import unknown_fields
from coldroute.formats.sheets.order_expectations import OrderExpectations
from coldroute.formats.sheets.site_fields import SITE_SHEET
from coldroute_schemas.errors import InputError
from coldroute_schemas.problem import Problem


def check_columns(problem: Problem, source: str | None) -> None:
    """A mistake in the fleet file shows at once, and not on the day that a sheet is read."""
    orders = OrderExpectations(problem)
    faults = [
        *(f"columns: {fault}" for fault in unknown_fields(orders.kind, orders.named_in_file)),
        *(f"columns, of sites: {f}" for f in unknown_fields(SITE_SHEET, of_sites(pairs_of(problem.columns)))),
    ]
    if faults:
        raise InputError(*faults, source=source)
