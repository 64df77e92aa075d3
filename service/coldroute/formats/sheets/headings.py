"""What a column's heading means, by its words."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache

from coldroute.formats.sheets.fields import Column, Field, SheetKind, Wording

_LONGEST_HEADING = 80
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_FILLERS = {"the", "of", "in", "for"}
_ASIDES = re.compile(r"(?i)['\u2019]s\b|(?<=\w)\(e?s\)(?=.)|(?:after|since|from|past)[ _]*midnight")
_NO_UNIT = re.compile(r"(?i)(?<=\w)\(s\)|(?:12|24)[ -]?h[a-z]*")


def words_of(heading: str) -> list[str]:
    """Without case, accents or separators."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold())


def columns_of(kind: SheetKind, cells: Sequence[object]) -> list[Column]:
    """The columns that a row would name if it were the header."""
    headings = ((position, cell) for position, cell in enumerate(cells) if isinstance(cell, str))
    return [column for position, cell in headings if (column := column_of(kind, position, cell))]


def column_of(kind: SheetKind, position: int, heading: str) -> Column | None:
    if not 0 < len(heading) <= _LONGEST_HEADING or not (meaning := _meaning(kind, heading)):
        return None
    field, rank = meaning
    return Column(field, rank, position, heading, scale_of(kind, field, heading))


def scale_of(kind: SheetKind, field: Field, heading: str) -> float | None:
    """Of the unit that a heading names. Of a time, `h:min`, `24h` and `window(s)` name none."""
    terms = terms_of(kind, heading if field.is_measure else _NO_UNIT.sub(" ", heading))
    scales = [field.units[term] for term in terms if term in field.units]
    return scales[-1] if scales and (field.is_measure or len(set(scales)) == 1) else None


def fits(kind: SheetKind, wording: Wording, heading: str) -> bool:
    return _fits(wording, set(terms_of(kind, heading)), ())


def terms_of(kind: SheetKind, heading: str) -> list[str]:
    """Its words as the fields know them: in the singular, and apart where they were run together."""
    words = re.findall(r"\d+|[^\d ]+", " ".join(words_of(_ASIDES.sub(" ", heading[:_LONGEST_HEADING]))))
    return [term for word in words for term in _split(kind, word) or (word,) if term not in _FILLERS]


@lru_cache(maxsize=4096)
def _meaning(kind: SheetKind, heading: str) -> tuple[Field, int] | None:
    usual, words, bare = _usual_names(kind), words_of(heading), _BRACKETS.sub("", heading)
    if known := usual.get("".join(words)):
        return known
    *name, unit = [word for word in words if word != "in"] or [""]
    if (known := usual.get("".join(name))) and unit in known[0].units:
        return known
    worded = _by_words(kind, heading)
    known = usual.get("".join(words_of(bare))) or (None if worded else _by_words(kind, bare))
    if known is None or known[0].is_measure:
        return worded
    # What is in brackets is an aside, except in the likes of "Window (start)" and "Address (lat)".
    return worded if worded and (known[0].is_extra or worded[0].name in known[0].parts) else known


def _by_words(kind: SheetKind, heading: str) -> tuple[Field, int] | None:
    terms = set(terms_of(kind, heading))
    for field in kind.fields:
        units = [term for term in terms if term in field.units]
        if field.is_measure and len({field.units[unit] for unit in units}) > 1:
            continue
        for rank, wording in enumerate(field.wordings, field.usual_count):
            if _fits(wording, terms, units):
                return field, rank
    return None


def _fits(wording: Wording, terms: set[str], units: Sequence[str]) -> bool:
    return all(terms & group for group in wording.needs) and terms.difference(units) <= wording.allows


@lru_cache(maxsize=4096)
def _split(kind: SheetKind, word: str) -> tuple[str, ...] | None:
    """`timewindows` as `time` and `window`; None unless all of it is known."""
    known = _vocabulary(kind)
    for form in (word.removesuffix("s"), word):
        if form in known and (form == word or len(form) > 2):
            return (form,)
    for cut in range(len(word) - 2, 1, -1):
        head = word[:cut] if word[:cut] in known or cut < 5 else word[:cut].removesuffix("s")
        if head in known and (tail := _split(kind, word[cut:])):
            return (head, *tail)
    return None


@cache
def _vocabulary(kind: SheetKind) -> set[str]:
    wordings = [*kind.id_stand_ins, *(wording for field in kind.fields for wording in field.wordings)]
    return _FILLERS.union(*(w.allows for w in wordings), *(field.units for field in kind.fields))


@cache
def _usual_names(kind: SheetKind) -> dict[str, tuple[Field, int]]:
    return {
        name.replace(" ", ""): (field, rank)
        for field in kind.fields
        for rank, name in enumerate(field.usual.split(", "))
    }
