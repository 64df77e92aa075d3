"""The columns of a sheet of sites."""

from coldroute.formats.sheets.choices import OF_SITES
from coldroute.formats.sheets.door_fields import AT_THE_DOOR, CUSTOMER, LOCATION, NAME, NUMBER, WINDOWS
from coldroute.formats.sheets.fields import Field, SheetKind, wording

_ID = Field(
    "id",
    "id",
    "site id, site code, id, site, code",
    (
        wording(f"{CUSTOMER} location", "code id key ref reference", also="delivery"),
        wording(f"{CUSTOMER} location", NUMBER, also="delivery"),
        wording(NUMBER),
    ),
)

SITE_SHEET = SheetKind(
    noun="site",
    fields=(_ID, NAME, *LOCATION, *WINDOWS, *AT_THE_DOOR),
    telltale=frozenset({"id"}),
    id_stand_ins=(),
    prefix=OF_SITES,
    tabs=("sites", "customers"),
)
