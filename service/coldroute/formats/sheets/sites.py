"""A sheet's rows as the sites of one fleet."""

from contextlib import suppress

from coldroute.formats.sheets.choices import Pairs, SheetChoices, of_sites, pairs_of
from coldroute.formats.sheets.entries import checked, entries_of
from coldroute.formats.sheets.expectations import Expectations
from coldroute.formats.sheets.grids.limits import MAX_FILE_BYTES
from coldroute.formats.sheets.places import take_location
from coldroute.formats.sheets.sheet import Sheet
from coldroute.formats.sheets.site_fields import SITE_SHEET
from coldroute.formats.sheets.windows import take_windows, working_hours
from coldroute.formats.text import FilePath, read_bytes
from coldroute_schemas.checks import OrderCheck, day_of, site_objections
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay
from coldroute_schemas.site import Site


def load_sites(path: FilePath, problem: Problem, encoding: str | None, columns: Pairs) -> list[Site]:
    """Raises InputError with the row and the cause of every fault."""
    expected = Expectations(SITE_SHEET, problem, of_sites(pairs_of(problem.columns)))
    with suppress(UnicodeDecodeError):
        read_bytes(path, MAX_FILE_BYTES).decode()
        encoding = None  # It was named for the order sheet, and would garble UTF-8.
    sheet = Sheet(expected, path, encoding, SheetChoices(columns))
    check, day = OrderCheck(problem), ServiceDay(problem, day_of(None, problem))
    hours = working_hours(problem, day)

    def site_of(fields: dict[str, object]) -> Site:
        fields["location"] = take_location(fields, problem.depot.location)
        if windows := take_windows(fields, hours):
            fields["windows"] = windows
        return checked(sheet, Site, fields, lambda site: site_objections(site, check, day))

    def repeats_hint() -> str:
        return f"ids repeat; if another column holds the ids, add {SITE_SHEET.flag('id', 'HEADING')}"

    return entries_of(sheet, site_of, lambda site: site.id, repeats_hint)
