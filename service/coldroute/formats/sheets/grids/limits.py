"""Bounds on a sheet's size. They keep a file that is small on disk from filling the memory."""

from coldroute_schemas.limits import MAX_ORDERS

MAX_FILE_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_PACKING_RATIO = 300
MAX_ROWS = MAX_ORDERS + 1_000
"""That are not empty. The spare ones are for titles, repeated headers and totals."""
MAX_LINES = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 4_000_000
MAX_SHEETS = 1_000
MAX_CELL_CHARACTERS = 131_072
MAX_CHARACTERS = 50_000_000
MAX_XML_ELEMENTS = 3 * MAX_CELLS


class TooLargeError(Exception):
    """Says which limit a file is past."""


class Allowance:
    """How much more of something a file may hold."""

    def __init__(self, limit: int, things: str) -> None:
        self._limit, self._things, self._left = limit, things, limit

    def spend(self, amount: int) -> None:
        self._left -= amount
        if self._left < 0:
            raise TooLargeError(f"has more than {self._limit:,} {self._things}, which is the limit")
