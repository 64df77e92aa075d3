"""Talks to the daemon, which tells what it has and what became of each event."""

import datetime as dt
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import httpx
from pydantic import BaseModel, ValidationError

from coldroute.sending.known import Known
from coldroute.sending.master_list import Key
from coldroute.transports.access import secret
from coldroute_schemas.decoding import encode_event
from coldroute_schemas.errors import InputError
from coldroute_schemas.events import Event

_TRIES_WHILE_BUSY = 30
_BUSY = (httpx.codes.TOO_MANY_REQUESTS, httpx.codes.SERVICE_UNAVAILABLE)
_ABOUT_THE_EVENT = (httpx.codes.ACCEPTED, httpx.codes.UNPROCESSABLE_ENTITY)


class Answer(NamedTuple):
    status: str
    reason: str
    """Empty unless it was refused."""
    detail: str


class Listing(BaseModel):
    date: dt.date
    """The fleet's current day."""
    orders: list[Known]

    def by_key(self) -> dict[Key, Known]:
        return {Key(known.order.date or self.date, known.order.id): known for known in self.orders}


class Daemon:
    def __init__(self, client: httpx.Client, fleet: str) -> None:
        self._client, self._path = client, f"/api/fleets/{fleet}"

    def orders(self, date: dt.date | None = None) -> Listing | None:
        """By default today's and later days'. None from a daemon that is too old to list them."""
        response = self._ask("GET", "orders", params={"date": str(date)} if date else None)
        if response.status_code == httpx.codes.NOT_FOUND and "reason" not in _fields(response):
            return None
        if not response.is_success:
            raise _failure(response)
        try:
            return Listing.model_validate_json(response.content)
        except ValidationError:
            raise ConnectionError("the answer is no list of orders; is --http a coldroute daemon?") from None

    def post(self, event: Event) -> Answer:
        response = self._ask("POST", "events", content=encode_event(event))
        answer = _fields(response)
        if response.status_code in _ABOUT_THE_EVENT and ("status" in answer or "reason" in answer):
            return Answer(*(str(answer.get(name, "")) for name in Answer._fields))
        raise _failure(response)

    def _ask(self, method: str, what: str, **options: Any) -> httpx.Response:
        for _ in range(_TRIES_WHILE_BUSY):
            response = self._client.request(method, f"{self._path}/{what}", **options)
            if response.status_code not in _BUSY:
                break
            time.sleep(1)
        return response


def url_of(address: str) -> str:
    return (address if "://" in address else f"http://{address}").rstrip("/")


@contextmanager
def daemon_at(address: str, fleet: str) -> Iterator[Daemon]:
    """Raises ConnectionError where the daemon cannot be reached, or will not listen."""
    headers = {"Content-Type": "application/json"}
    if token := secret("COLDROUTE_TOKEN"):
        headers["Authorization"] = f"Bearer {token}"
    try:
        with httpx.Client(base_url=url_of(address), headers=headers, timeout=60) as client:
            yield Daemon(client, fleet)
    except (httpx.InvalidURL, httpx.UnsupportedProtocol):
        raise InputError("--http: write the address as HOST:PORT, or as https://HOST") from None
    except httpx.HTTPError as error:
        raise ConnectionError(f"cannot reach the daemon ({error}); is `coldroute serve` running?") from None


def _fields(response: httpx.Response) -> dict[str, object]:
    try:
        return dict(response.json())
    except (ValueError, TypeError):
        return {}


def _failure(response: httpx.Response) -> ConnectionError:
    hint = "; set COLDROUTE_TOKEN" if response.status_code == httpx.codes.UNAUTHORIZED else ""
    cause = _fields(response).get("detail") or response.reason_phrase
    return ConnectionError(f"the daemon answered {response.status_code}: {cause}{hint}")
