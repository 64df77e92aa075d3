"""Keeps users' text from being run as a formula."""

FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(value: str) -> str:
    """A CSV cell that a spreadsheet shows as text. Not for numbers, whose minus sign is harmless."""
    is_risky = value.lstrip().startswith(FORMULA_STARTS) or value.startswith(("\t", "\r"))
    return f"'{value}" if is_risky else value
