"""Finds unread columns that look like windows or service times: a plan without those would look sound."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from coldroute.formats.sheets.cells import LONGEST_VALUE, says_nothing
from coldroute.formats.sheets.choices import IGNORE
from coldroute.formats.sheets.fields import SheetKind
from coldroute.formats.sheets.grids.grid import Row
from coldroute.formats.sheets.headings import terms_of, words_of
from coldroute.formats.sheets.layout import Layout, differ
from coldroute.formats.sheets.table import Table
from coldroute.formats.sheets.times import Calendar, duration_seconds, is_bare_number
from coldroute_schemas.errors import shown

_SAMPLE = 200


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(words.split())})\b")


_WINDOW = _any_of(
    r"\w*windows? tw \w*slots? earliest latest deadline appointment appt \w*fenster \w*venster creneau "
    r"ventana finestra janela franja plage horari?o horaires? okno cutoff"
)
_OPENS = _any_of(r"start\w* from begin\w* after open\w* earliest early ready von ab debut desde inicio")
_CLOSES = _any_of(r"end\w? to until till before by clos\w+ latest late deadline due cutoff bis fin hasta max")
_TIME = _any_of(r"times? hours? hrs? h mins? minutes? secs? seconds? \w*zeit heures? hora date")
_WISH = _any_of(r"deliver\w* requested preferred promised required wanted receiving visit arriv\w+ liefer\w*")
_STAY = _any_of(
    r"unload\w* offload\w* dwell\w* duration dur \w*dauer duree duracion standzeit servicezeit entlade\w* "
    r"dechargement descarga"
)
_SERVICE = _any_of(r"service\w* svc srv servicio handling stop stay site door drop deliver\w* wait\w* spent")
_SOMETHING_ELSE = _any_of(
    r"actual created updated modified entered placed printed exported invoice\w* delivered departure travel "
    r"driving drive transit lead shelf depot vehicle driver shift id code type level fee charge cost price"
)


def suspect_faults(kind: SheetKind, table: Table, layout: Layout, rows: Sequence[Row]) -> Iterator[str]:
    for position in sorted(set(layout.unread()) - layout.declined):
        heading = str(table.header.at(position))[:200]
        filled = (cell for row in rows if not says_nothing(cell := row.at(position)))
        words = " ".join([*words_of(heading), *terms_of(kind, heading)])
        sample = [cell for cell in islice(filled, _SAMPLE) if len(str(cell)) <= LONGEST_VALUE]
        if not (field := _likely_field(words, sample)):
            continue
        what = "service times" if field == "service_minutes" else "time windows"
        if not any(known.name == field for known in kind.fields):
            field = "setup_minutes"  # The only time that a site itself takes.
        if field in layout.chosen and not differ(rows, position, layout.chosen[field].position):
            continue
        name = table.heading(position)
        yield (
            f"{shown(heading)} looks like {what}, but is not read; read it with {kind.flag(field, name)} "
            f"or leave it out with {kind.flag(IGNORE, name)}"
        )


def _likely_field(words: str, cells: list[object]) -> str | None:
    def mostly(test: Callable[[object], bool]) -> bool:
        return 2 * sum(map(test, cells)) >= len(cells)

    is_window, is_time = _WINDOW.search(words), _TIME.search(words)
    if not cells or (_SOMETHING_ELSE.search(words) and not is_window):
        return None
    end = "closes" if _CLOSES.search(words) else "opens" if _OPENS.search(words) else None
    if (is_window or is_time or end or _WISH.search(words)) and mostly(_is_range):
        return "window"
    is_stay = _STAY.search(words) or (is_time and _SERVICE.search(words))
    if is_stay and not (end or is_window) and mostly(_is_duration):
        return "service_minutes"
    if (is_window or end or (is_time and (is_stay or _WISH.search(words)))) and mostly(_is_clock):
        return end or "opens"
    if (is_window or (end and is_time)) and mostly(_is_count_of_time):
        return end or "opens"
    return None


def _is_range(cell: object) -> bool:
    """Or several of them."""
    try:
        first = re.split(r"[,;&|\n]| and ", str(cell))[0].strip("[]() ")
        Calendar((), None).window(first)
    except ValueError:
        return bool(
            re.fullmatch(r"\[?\d{2,4} ?[-,] ?\d{3,4}\]?|.*\d:\d\d\D{1,6}\d\d?:\d\d.*", str(cell)[:100])
        )
    return True


def _is_clock(cell: object) -> bool:
    """A bare number could be anything, and a workbook's midnight is a date."""
    if is_bare_number(cell):
        return bool(re.fullmatch(r"0\d{3}|\d\d?\.(?:00|15|30|45)", str(cell)))
    try:
        return not Calendar((), None).time(cell).endswith("T00:00:00")
    except (ValueError, OverflowError):
        return False


def _is_count_of_time(cell: object) -> bool:
    """Hours, minutes, 830 for 08:30, or seconds on a five-minute mark; a date's serial seldom is."""
    if not is_bare_number(cell):
        return False
    value = float(str(cell).replace(",", "."))
    return value <= 2400 or (value <= 86_400 and value % 300 == 0)


def _is_duration(cell: object) -> bool:
    if (seconds := duration_seconds(cell)) is not None:
        return seconds < 4 * 3600
    return bool(re.fullmatch(r"(?i)\d{1,4}(?:[.,]\d+)? ?(?:m|min\w*|h|hours?|hrs?|s|sec\w*)?\.?", str(cell)))
