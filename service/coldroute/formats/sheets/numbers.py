"""Numbers in the spelling of any country. Each function raises ValueError with the cause."""

import re
from collections.abc import Iterable, Mapping

_CURRENCY = re.compile(r"[$€£¥₹]|\b(?:EUR|USD|GBP|CHF|CNY)\b")
_WITH_UNIT = re.compile(r"(.*\d[.,]?)\s*([a-z]+)\.?", re.IGNORECASE)
_SPACED_THOUSANDS = re.compile("(?<=\\d)[ '\u00a0\u202f\u2009\u2019](?=\\d{3}(?!\\d))")
_PLAIN = re.compile(r"-?[0-9]+\.[0-9]+")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPELLINGS = {
    decimal: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}}|\d+|(?=[{decimal}]\d))"
        rf"(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_DEGREES = re.compile(
    r"(?P<side>[NSEW]?)\s*(?P<degrees>[-+]?[\d.,]+)\s*[°º]?\s*"
    "(?:(?<=[°º ])(?P<minutes>[\\d.,]+)\\s*['\u2032\u2019]\\s*"
    "(?:(?P<seconds>[\\d.,]+)\\s*(?:\"|''|\u2033|\u201d))?)?"
    r"\s*(?P<side_after>[NSEW]?)"
)


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The marks that these cells show to be decimal ones. `1,250` shows nothing."""
    marks = set()
    for text in (_bare(_unit_of(cell)[0]) for cell in cells if isinstance(cell, str)):
        fitting = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]
        if len(fitting) == 1:
            marks.add(fitting[0])
    return marks


def is_either_way(cell: object) -> bool:
    return isinstance(cell, str) and bool(_EITHER_WAY.fullmatch(_bare(_unit_of(cell)[0])))


def number(cell: object, decimal: str | None) -> float:
    """`decimal` is the mark to assume where it could be either; None refuses such a number."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    text = _bare(cell) if isinstance(cell, str) else ""
    if _EITHER_WAY.fullmatch(text):
        if decimal is None:
            whole, fraction = re.sub("[.,]", "", text), f"{text}0"
            raise ValueError(f"could have a decimal or a thousands mark; write {fraction} or {whole}")
        marks = decimal
    else:
        marks = ".,"
    for mark in marks:
        if _SPELLINGS[mark].fullmatch(text):
            return float(text.replace("," if mark == "." else ".", "").replace(mark, "."))
    raise ValueError("is not a number")


def quantity(cell: object, decimal: str | None, units: Mapping[str, float], scale: float) -> float:
    """A number in the unit that follows it, or else times the column's `scale`."""
    if isinstance(cell, str):
        digits, unit = _unit_of(cell)
        if unit in units:
            cell, scale = digits, units[unit]
    return number(cell, decimal) if scale == 1 else round(number(cell, decimal) * scale, 9)


def coordinate(cell: object) -> float:
    """A number that is too small for a thousands mark."""
    return number(cell, "," if isinstance(cell, str) and "." not in cell else ".")


def degrees(cell: object, sides: str) -> float:
    """Decimal degrees, or degrees, minutes and seconds. `sides` is `NS` or `EW`."""
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return float(cell)
    match = _DEGREES.fullmatch(_bare(cell).upper()) if isinstance(cell, str) else None
    if match is None:
        return coordinate(cell)
    side = match["side"] + match["side_after"]
    if side and side not in tuple(sides):
        raise ValueError(f"should be {sides[0]} or {sides[1]}; are latitude and longitude swapped?")
    whole, minutes, seconds = (coordinate(match[part] or 0) for part in ("degrees", "minutes", "seconds"))
    size = abs(whole) + minutes / 60 + seconds / 3600
    return -size if side == sides[1] or match["degrees"].startswith("-") else size


def _unit_of(text: str) -> tuple[str, str]:
    match = None if text[-1:].isdigit() else _WITH_UNIT.fullmatch(text)
    return (match[1], match[2].lower()) if match else (text, "")


def _bare(text: str) -> str:
    """Without a currency or spaces between thousands, and with a plain minus sign in front."""
    if text.isascii() and text.replace(".", "", 1).isdigit():
        return text
    text = _SPACED_THOUSANDS.sub("", _CURRENCY.sub("", text)).strip()
    text = re.sub("^[\u2212\u2013]", "-", text)
    return re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", text)
