"""The columns of an order sheet. Words are in lower case, without accents, and in the singular."""

from coldroute.formats.sheets.fields import Field, SheetKind, wording

_CUSTOMER = "customer cust client consignee recipient receiver account store shop outlet site kunde kunden"
_STOP = f"{_CUSTOMER} order delivery deliver drop off dropoff destination dest stop location point job visit"
_DEGREES = "gps geo geolocation position coordinate coord decimal degree deg wgs 84"
_PLACE = f"{_STOP} {_DEGREES} ship shipping to address"
_GOODS = (
    f"{_STOP} total shipment consignment load cargo good freight package parcel ordered quantity qty demand"
)
_NUMBER = "id number no nr num nummer numero code ref reference key identifier"
_WHEN = (
    f"{_STOP} time requested preferred promised allowed available availability receiving service arrival 1"
)
_CLOCK = f"{_WHEN} hh mm ss local"
_WINDOW = "window tw slot timeslot zeitfenster lieferfenster creneau ventana tijdvenster"
_SPAN = f"{_WINDOW} time open opening receiving available availability hour uhrzeit heure hora"
_FROM = "start starting from begin beginning after von ab beginn debut desde inicio"
_TO = "end ending to until till finish before by due bis ende fin hasta"
_LATITUDE, _LONGITUDE = "lat latitude latitud breitengrad", "lon lng long longitude longitud langengrad"
_WEIGHT = "weight wt wgt mass kg kgs kilo kilogram lb lbs gewicht poids peso"

_POUND = 0.45359237
_KG = {
    **dict.fromkeys(("kg", "kgs", "kilo", "kilos", "kilogram", "kilograms"), 1.0),
    **dict.fromkeys(("g", "gram", "grams"), 0.001),
    **dict.fromkeys(("t", "tonne", "tonnes"), 1000.0),
    **dict.fromkeys(("lb", "lbs", "pound", "pounds"), _POUND),
}
MINUTES = {
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten", "minutos", "m"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
}
_KM = {"km": 1, "m": 0.001}

_IDENTITY = (
    Field(
        "id",
        "id",
        "order id, order number, order no, order nr, order num, order ref, order reference, order code, id, "
        "order, delivery id, shipment id, job id, stop id, reference, ref, auftrag, commande, pedido, "
        "number, no, nr",
        (
            wording(
                "order auftrag bestell commande pedido", _NUMBER, also="customer sale purchase delivery de"
            ),
            wording("delivery shipment consignment job task", _NUMBER, also="note"),
        ),
    ),
    Field(
        "name",
        "text",
        "name, customer name, customer, client name, client, recipient, consignee, store, shop, kunde, nom",
        (wording("name nom nombre", f"{_STOP} company business ship", also="to full du de del"),),
    ),
)
_LOCATION = (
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
    Field(
        "index", "number", "location index, matrix index, index", (wording("index", "matrix", also=_STOP),)
    ),
)
_LOAD = (
    Field(
        "price_per_kg",
        "quantity",
        "price per kg, price kg, value per kg, value kg, price eur kg, price usd kg, price gbp kg",
        (wording("price value", "kg kilo kilogram", also="per unit good eur usd gbp chf cny"),),
    ),
    Field(
        "kg",
        "quantity",
        "kg, gross weight, weight, kgs, kilos, kilograms, total weight, order weight, net weight, wt, mass, "
        "gewicht, poids, peso, quantity kg, qty kg, amount kg, demand, load",
        (
            wording(_WEIGHT, "gross brutto brut bruto", also=_GOODS),
            wording(_WEIGHT, also=f"{_GOODS} gesamt"),
            wording(_WEIGHT, "net netto neto", also=_GOODS),
            wording("demand", also=f"{_STOP} total"),
        ),
        _KG,
        adds_up=True,
    ),
    Field(
        "zone",
        "zone",
        "zone, temperature zone, temp zone, zone id, temperature class, compartment, temperature, "
        "temp, storage",
        (
            wording(
                "temperature temp storage", "zone class regime band category type", also=f"{_GOODS} product"
            ),
        ),
    ),
)
_TIMES = (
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
    Field(
        "service_minutes",
        "duration",
        "service minutes, service, service time, service duration, stop time, stop duration, unloading, "
        "unloading time, unload time, duration",
        (
            wording(
                "service servicing unloading unload offloading dwell handling",
                "time duration min minute sec second",
                also=f"{_STOP} estimated est expected planned per hh mm ss",
            ),
            wording("duration", "stop visit delivery drop", also=f"{_STOP} estimated est expected planned"),
            wording("time min minute", "on at per", "site stop customer door"),
        ),
        MINUTES,
        adds_up=True,
    ),
    Field(
        "date",
        "date",
        "date, delivery date, service date, delivery day, day, lieferdatum, datum",
        (
            wording(
                "date fecha",
                "delivery service visit livraison entrega",
                also="requested planned scheduled de",
            ),
        ),
    ),
)
_DISPATCH = (
    Field("priority", "priority", "priority, prio", (wording("priority prio", also=f"{_STOP} level"),)),
    Field(
        "vehicle",
        "vehicle",
        "vehicle, vehicle id, pinned vehicle, truck, truck id, van, pin",
        (wording("vehicle truck van", "pinned assigned fixed", also="id to"),),
    ),
)

ORDER_SHEET = SheetKind(
    fields=(*_IDENTITY, *_LOCATION, *_LOAD, *_TIMES, *_DISPATCH),
    telltale=frozenset({"id", "kg"}),
    id_stand_ins=(
        wording("invoice ticket docket document doc tracking waybill po", also=_NUMBER),
        wording(f"{_CUSTOMER} location", "code id key ref reference", also="delivery"),
        wording(f"{_CUSTOMER} location stop", _NUMBER, also="delivery"),
        wording("code"),
    ),
)
