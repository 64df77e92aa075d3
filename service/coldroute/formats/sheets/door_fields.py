"""The columns that sheets of orders and of sites share: where a door is, when it is open, and what it needs.

Words are in lower case, without accents, and in the singular.
"""

from dataclasses import replace

from coldroute.formats.sheets.fields import Field, Wording, wording

CUSTOMER = "customer cust client consignee recipient receiver account store shop outlet site kunde kunden"
STOP = f"{CUSTOMER} order delivery deliver drop off dropoff destination dest stop location point job visit"
_DEGREES = "gps geo geolocation position coordinate coord decimal degree deg wgs 84"
_PLACE = f"{STOP} {_DEGREES} ship shipping to address"
NUMBER = "id number no nr num nummer numero code ref reference key identifier"
_WHEN = f"{STOP} time requested preferred promised allowed available availability receiving service arrival 1"
_CLOCK = f"{_WHEN} hh mm ss local"
_WINDOW = "window tw slot timeslot zeitfenster lieferfenster creneau ventana tijdvenster"
_SPAN = f"{_WINDOW} time open opening receiving available availability hour uhrzeit heure hora"
_FROM = "start starting from begin beginning after von ab beginn debut desde inicio"
_TO = "end ending to until till finish before by due bis ende fin hasta"
_LATITUDE, _LONGITUDE = "lat latitude latitud breitengrad", "lon lng long longitude longitud langengrad"

MINUTES = {
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten", "minutos", "m"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
}
_KM = {"km": 1, "m": 0.001}

_ORDINALS = {2: "second", 3: "third", 4: "fourth", 5: "fifth"}
WINDOW_SUFFIXES = ("", *(f"_{number}" for number in _ORDINALS))


def _numbered(field: Field, number: int) -> Field:
    """Such as `window_2`, headed like the first with its number anywhere."""
    marks = frozenset({str(number), _ORDINALS[number]})
    return replace(
        field,
        name=f"{field.name}_{number}",
        usual=", ".join(f"{name} {number}" for name in field.usual.split(", ")),
        wordings=tuple(Wording((marks, *needs), allows | marks) for needs, allows in field.wordings),
        parts=tuple(f"{part}_{number}" for part in field.parts),
        is_extra=True,
    )


NAME = Field(
    "name",
    "text",
    "name, customer name, customer, client name, client, recipient, consignee, store, shop, kunde, nom",
    (wording("name nom nombre", f"{STOP} company business ship", also="to full du de del"),),
)
LOCATION = (
    Field(
        "lat_lon",
        "position",
        "lat lon, lat lng, lat long, latitude longitude, coordinates, coords, gps",
        (wording(_LATITUDE, _LONGITUDE, also=f"{_PLACE} and"), wording("coordinate coord", also=_PLACE)),
        parts=("lat", "lon"),
    ),
    Field(
        "lat",
        "latitude",
        "lat, latitude, location lat, gps lat, gps latitude, delivery latitude, breitengrad, latitud",
        (wording(_LATITUDE, also=f"{_PLACE} y"),),
    ),
    Field(
        "lon",
        "longitude",
        "lon, lng, long, longitude, location lon, gps lon, gps lng, gps longitude, delivery longitude, "
        "langengrad, longitud",
        (wording(_LONGITUDE, also=f"{_PLACE} x"),),
    ),
    Field("x_km", "distance", "x km, location x km, x", (wording("x", also=_PLACE),), _KM),
    Field("y_km", "distance", "y km, location y km, y", (wording("y", also=_PLACE),), _KM),
    Field("index", "number", "location index, matrix index, index", (wording("index", "matrix", also=STOP),)),
)
_FIRST_WINDOW = (
    Field(
        "window",
        "window",
        "window, time window, delivery window, time slot, delivery slot, slot",
        (wording(_WINDOW, also=_CLOCK), wording("opening receiving delivery business", "hour", also=_CLOCK)),
        MINUTES,
        parts=("opens", "closes"),
    ),
    Field(
        "closes",
        "time",
        "window end, window to, window until, window close, window closes, time window end, time window to, "
        "delivery window end, tw end, latest, latest time, latest delivery, not after, deliver by, "
        "deliver before, time to, to time, due time, deadline, end time, closes, close, until, "
        "to, end, due, bis",
        (
            wording(f"{_TO} latest late close closing", _WINDOW, also=_CLOCK),
            wording(_TO, _SPAN, also=_CLOCK),
            wording("latest deadline close closing", also=f"{_CLOCK} start"),
            wording("end until before", "delivery deliver service visit", also=_CLOCK),
        ),
        MINUTES,
    ),
    Field(
        "opens",
        "time",
        "window start, window from, window open, window opens, window begin, time window start, "
        "time window from, delivery window start, tw start, earliest, earliest time, earliest delivery, "
        "not before, deliver from, deliver after, time from, from time, ready time, start time, opens, open, "
        "from, start, von",
        (
            wording(f"{_FROM} earliest early open opening", _WINDOW, also=_CLOCK),
            wording(_FROM, _SPAN, also=_CLOCK),
            wording("earliest", also=f"{_CLOCK} start"),
            wording("open opening", "time", also=_CLOCK),
            wording("start begin after", "delivery deliver service visit", also=_CLOCK),
        ),
        MINUTES,
    ),
)
_BARE_FIRST_ENDS = (
    Field("opens_1", "time", "from 1, start 1, open 1, opens 1", units=MINUTES, is_extra=True),
    Field("closes_1", "time", "to 1, end 1, until 1, close 1, closes 1", units=MINUTES, is_extra=True),
)
WINDOWS = (
    *_FIRST_WINDOW,
    *_BARE_FIRST_ENDS,
    *(_numbered(field, number) for number in _ORDINALS for field in _FIRST_WINDOW),
)
_STAY = f"{STOP} time duration estimated est per hh mm ss"
AT_THE_DOOR = (
    Field(
        "address",
        "note",
        "address, delivery address, street address, adresse, direccion, street",
        (wording("address addr", also=f"{STOP} ship shipping to full street line 1"),),
        is_extra=True,
    ),
    Field(
        "notes",
        "note",
        "notes, driver notes, delivery notes, instructions, note, comments, comment, remarks, bemerkung",
        (
            wording("instruction comment remark", also=f"{STOP} driver special to"),
            wording("note", "driver site access", also=f"{STOP} to"),
        ),
        is_extra=True,
    ),
    Field(
        "setup_minutes",
        "duration",
        "setup minutes, setup min",
        (
            wording("setup", also=_STAY),
            wording("set", "up", also=_STAY),
            wording("parking paperwork", "time duration min minute", also=f"{_STAY} and"),
        ),
        MINUTES,
        is_extra=True,
    ),
    Field(
        "skills",
        "skills",
        "skills, requires",
        (
            wording("skill", also=f"{STOP} required needed vehicle driver"),
            wording("equipment", "required needed", also="vehicle"),
        ),
        is_extra=True,
    ),
)
