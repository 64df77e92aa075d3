"""Completes an order from its site."""

import datetime as dt

from coldroute_schemas.location import Location
from coldroute_schemas.order import Order
from coldroute_schemas.problem import Problem
from coldroute_schemas.site import Site
from coldroute_schemas.values import Label

_INHERITED = [name for name in Site.model_fields if name != "id"]


class ResolvedOrder(Order):
    """An order with all that it takes from its site."""

    location: Location
    zone: Label


def resolve_order(order: Order, problem: Problem) -> ResolvedOrder:
    """Raises KeyError for a site that the fleet lacks, which `OrderCheck` objects to.

    A pickup that names no zone is filed under the fleet's first, where it takes no room.
    """
    fields = {**vars(order), "zone": order.zone or problem.zones[0].id}
    if order.site is not None:
        site = problem.sites_by_id()[order.site]
        fields |= {name: getattr(site, name) for name in _INHERITED if fields[name] is None}
        if order.window:
            fields["windows"] = None
    return ResolvedOrder.model_construct(order.model_fields_set, **fields)


def orders_on(problem: Problem, date: dt.date) -> list[ResolvedOrder]:
    """The problem's orders for one day."""
    return [resolve_order(order, problem) for order in problem.orders if order.date in (None, date)]
