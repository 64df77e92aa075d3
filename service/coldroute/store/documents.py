"""The documents that a slice leaves beside the ledger."""

import zlib
from collections.abc import Iterable, Iterator

from pydantic import TypeAdapter

from coldroute.live.fleet import LiveFleet
from coldroute.live.results import Carriage, Carried, DayEnd, Publication, Readings
from coldroute.store.readings import packed_by_day
from coldroute.store.records import Document
from coldroute_schemas.alerts import AlertMessage

ALERT, DAY_END, CARRIED, READINGS = "alert", "day_end", "carried", "readings"
_CARRIAGES = TypeAdapter(list[Carriage])


def documents_of(publication: Publication) -> list[Document]:
    return [
        *(Document(alert.date, ALERT, alert.id, _packed(alert)) for alert in publication.alerts),
        *(Document(end.date, DAY_END, "", _packed(end)) for end in publication.day_ends),
        *map(_of_carried, publication.carried),
        *reading_documents(publication.readings),
    ]


def documents_to_come(live: LiveFleet, now: float) -> list[Document]:
    """What the fleet still holds of its temperature records."""
    return [*map(_of_carried, live.carried_today(now)), *reading_documents(live.unfiled_readings())]


def reading_documents(all_readings: Iterable[Readings]) -> Iterator[Document]:
    for readings in all_readings:
        for day, body in packed_by_day(readings):
            key = f"{readings.vehicle}/{readings.began:.0f}-{zlib.crc32(body):x}"
            yield Document(day, READINGS, key, body)


def alert_in(document: Document) -> AlertMessage:
    return AlertMessage.model_validate_json(zlib.decompress(document.body))


def day_end_in(document: Document) -> DayEnd:
    return DayEnd.model_validate_json(zlib.decompress(document.body))


def carriages_in(document: Document) -> list[Carriage]:
    return _CARRIAGES.validate_json(zlib.decompress(document.body))


def _of_carried(carried: Carried) -> Document:
    body = zlib.compress(_CARRIAGES.dump_json(carried.carriages))
    return Document(carried.date, CARRIED, carried.vehicle, body)


def _packed(content: AlertMessage | DayEnd) -> bytes:
    return zlib.compress(content.model_dump_json().encode())
