"""The documents that a slice leaves beside the ledger."""

import zlib

from coldroute.live.results import DayEnd, Publication
from coldroute.store.records import Document
from coldroute_schemas.alerts import AlertMessage

ALERT, DAY_END = "alert", "day_end"


def documents_of(publication: Publication) -> list[Document]:
    return [
        *(Document(alert.date, ALERT, alert.id, _packed(alert)) for alert in publication.alerts),
        *(Document(end.date, DAY_END, "", _packed(end)) for end in publication.day_ends),
    ]


def alert_in(body: bytes) -> AlertMessage:
    return AlertMessage.model_validate_json(zlib.decompress(body))


def day_end_in(body: bytes) -> DayEnd:
    return DayEnd.model_validate_json(zlib.decompress(body))


def _packed(content: AlertMessage | DayEnd) -> bytes:
    return zlib.compress(content.model_dump_json().encode())
