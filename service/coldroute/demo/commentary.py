"""A line in the terminal for what happens on the road."""

from coldroute.live.results import Alert
from coldroute_schemas import events
from coldroute_schemas.plan import RouteMessage

News = RouteMessage | events.Event | events.Refusal | Alert


def comment_on(news: News) -> str | None:
    """None for what is too frequent to tell, such as positions."""
    match news:
        case RouteMessage(change="stops"):
            stops = sum(len(trip.stops) for trip in news.trips)
            return f"{news.vehicle} has a new route of {stops} stop{'' if stops == 1 else 's'}"
        case events.OrderCreated(order=order):
            return f"order {order.id} comes in: {order.kg:g} kg {order.zone}"
        case events.OrderChanged(order=change) if change.kg is not None:
            return f"order {change.id} changes to {change.kg:g} kg"
        case events.Refusal():
            return f"refused: {news.detail}"
        case Alert(vehicle=str()):
            return f"{news.vehicle}: {news.detail}"
        case events.VehicleDelayed():
            return f"{news.vehicle} is held up for {news.minutes:.0f} min"
        case events.OrderDelivered():
            return f"{news.vehicle} delivers order {news.order.id}"
        case events.VehicleDeparted():
            return f"{news.vehicle} leaves the depot"
        case events.VehicleReturned():
            return f"{news.vehicle} is back"
    return None
