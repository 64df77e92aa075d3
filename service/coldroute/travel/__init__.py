"""A fleet's distances and driving times: its own, or those of a road server."""

from coldroute.travel.blocking import BlockingTravel
from coldroute.travel.protocol import Travel
from coldroute.travel.provider import travel_for

__all__ = ["BlockingTravel", "Travel", "travel_for"]
