"""What a day has left undelivered, and which of its vehicles the ledger lacks."""

from collections import Counter

from coldroute.live.results import DayEnd, Undelivered, Unheard
from coldroute.live.state.orders import Consignment
from coldroute.live.state.workday import Workday


def note_day_end(day: Workday) -> None:
    """Again after each late report."""
    missed = [goods for goods in day.consignments.values() if goods.counts and goods.missing_kg is not None]
    missed = [goods for goods in missed if day.orders[goods.order].cancelled is None]
    in_doubt = Counter(goods.vehicle for goods in missed if goods.status in ("unconfirmed", "not_served"))
    unheard = [
        Unheard(vehicle=name, stops=in_doubt[name], planned=v.quote.bill if v.quote and not v.trips else None)
        for name, v in day.vehicles.items()
        if in_doubt[name]
    ]
    end = DayEnd(date=day.date, undelivered=[undelivered(day, goods) for goods in missed], unheard=unheard)
    if end != day.state.day_ends.get(day.date, DayEnd(date=day.date)):
        day.state.day_ends[day.date] = end
        day.state.unpublished_ends.append(end)


def undelivered(day: Workday, goods: Consignment) -> Undelivered:
    booking, reason = day.orders[goods.order], goods.confirmation and goods.confirmation.reason
    return Undelivered.model_validate(
        {
            "order": booking.order.id,
            "date": booking.date,
            "name": day.order_of(goods).name,
            "state": "short" if goods.status == "delivered" else goods.status,
            "vehicle": goods.vehicle,
            "kg": goods.missing_kg,
            "reason": reason or goods.last_reason,
            "is_reissued": goods.reissued_as is not None,
        }
    )
