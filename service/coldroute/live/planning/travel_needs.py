"""The legs that the next slice will ask its network for."""

from collections.abc import Sequence

from coldroute.live.results import Approach, TravelNeeds
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.workday import Workday
from coldroute_solver.network import Network, Place, TableNetwork, place_of


def travel_needs(calendar: Calendar, likely: Sequence[Place] = ()) -> TravelNeeds:
    """`likely` are the places of orders that may come."""
    today = calendar.today
    places, approaches = places_of(today), []
    for vehicle in (vehicle for day in (*calendar.unsettled(), today) for vehicle in day.vehicles.values()):
        for trip in vehicle.trips:
            # The legs not booked yet, and the one that is being driven.
            first = next((n for n, call in enumerate(trip.calls) if not call.booked), len(trip.calls))
            places += [call.place for call in trip.calls[max(0, first - 1) :] if call.handover]
    for vehicle in today.vehicles.values():
        fix, under_way = vehicle.track.fix, vehicle.trip_on_road
        if under_way and fix and fix.time > under_way.sets_off and vehicle.broken_since is None:
            approaches.append(Approach(fix.place, vehicle.track.heading, today.next_place(vehicle)))
    return TravelNeeds(list(dict.fromkeys([*places, *likely])), approaches)


def lacks_roads(day: Workday, network: Network) -> bool:
    """Whether an open order is newer than a road server's table."""
    if not isinstance(network, TableNetwork) or network.fallback is None:
        return False
    return any(place not in network.rows for place in places_of(day))


def places_of(day: Workday) -> list[Place]:
    """The fleet's own, and those of the day's open orders."""
    waiting = (goods for goods in day.consignments.values() if goods.is_open and goods.order not in day.unfit)
    locations = (*day.setup.problem.fleet_locations(), *(day.order_of(goods).location for goods in waiting))
    return list(map(place_of, locations))
