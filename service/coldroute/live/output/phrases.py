"""What the sentences of several alerts share."""

from collections.abc import Sequence

_MOST_NAMED = 3


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
    return f"order{'s' if names[1:] else ''} {', '.join(names[:_MOST_NAMED])}{more}"
