"""What is known of an order that the fleet has, from the daemon or from the record of earlier sends."""

from pydantic import BaseModel

from coldroute.live.state.orders import OPEN
from coldroute_schemas.order import Order


class Known(BaseModel):
    """An entry of the daemon's list of orders."""

    order: Order
    state: str
    listed: Order | None = None
    """As a sheet last had it."""
    is_delisted: bool = False
    """A sheet cancelled it."""

    @property
    def is_open(self) -> bool:
        return self.state in OPEN
