"""The alerts that stand, and the last that have closed."""

from dataclasses import dataclass, field

from coldroute_schemas.alerts import AlertMessage

_CLOSED_KEPT = 200


@dataclass(slots=True)
class AlertLog:
    standing: dict[str, AlertMessage] = field(default_factory=dict)
    """By their cause."""
    closed: list[AlertMessage] = field(default_factory=list)
    opened: int = 0
    unpublished: list[AlertMessage] = field(default_factory=list)

    def enter(self, cause: str, alert: AlertMessage, **changes: object) -> None:
        """A change that people are told of."""
        alert = self.standing[cause] = alert.model_copy(update=changes)
        self.unpublished.append(alert)
        if alert.state == "closed":
            self.closed = [*self.closed[1 - _CLOSED_KEPT :], self.standing.pop(cause)]
