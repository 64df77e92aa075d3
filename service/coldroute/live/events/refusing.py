"""How a handler turns an event down."""

from coldroute_schemas.errors import shown


class RefusedError(Exception):
    """An event cannot take effect. Raised before anything has changed."""

    def __init__(self, reason: str, detail: str) -> None:
        super().__init__(detail)
        self.reason, self.detail = reason, detail


def no_such_vehicle(name: str) -> RefusedError:
    return RefusedError("unknown_vehicle", f"vehicle: the fleet has no vehicle {shown(name)}")
