"""How a handler turns an event down."""


class RefusedError(Exception):
    """An event cannot take effect. Raised before anything has changed."""

    def __init__(self, reason: str, detail: str) -> None:
        super().__init__(detail)
        self.reason, self.detail = reason, detail
