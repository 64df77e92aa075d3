"""What a reader assumed or left out."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_log = logging.getLogger("coldroute.files")
_collected = ContextVar[list[str] | None]("remarks", default=None)


def remark(source: str, text: str) -> None:
    """With no logging set up, it is printed on standard error."""
    _log.warning("%s: %s", source, text)
    if (collected := _collected.get()) is not None:
        collected.append(f"{source}: {text}")


@contextmanager
def collected_remarks() -> Iterator[list[str]]:
    """Those that are made inside the block, whatever the log's level."""
    remarks: list[str] = []
    token = _collected.set(remarks)
    try:
        yield remarks
    finally:
        _collected.reset(token)
