"""Posts orders to the daemon, which tells what became of each."""

import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import httpx

from coldroute.sending.sheet_events import as_change
from coldroute.transports.access import secret
from coldroute_schemas.decoding import encode_event
from coldroute_schemas.errors import InputError
from coldroute_schemas.events import Event, OrderCreated

_TRIES_WHILE_BUSY = 30
_BUSY = (httpx.codes.TOO_MANY_REQUESTS, httpx.codes.SERVICE_UNAVAILABLE)
_ABOUT_THE_EVENT = (httpx.codes.ACCEPTED, httpx.codes.UNPROCESSABLE_ENTITY)


class Answer(NamedTuple):
    order: str
    outcome: str
    """`new`, `updated`, `sent before`, `queued` or `refused`."""
    detail: str = ""


def post_orders(address: str, events: Sequence[OrderCreated], update: bool) -> Iterator[Answer]:
    """Raises ConnectionError where the daemon cannot be reached, or will not listen."""
    headers = {"Content-Type": "application/json"}
    if token := secret("COLDROUTE_TOKEN"):
        headers["Authorization"] = f"Bearer {token}"
    url = address if "://" in address else f"http://{address}"
    try:
        with httpx.Client(base_url=url, headers=headers, timeout=60) as client:
            for event in events:
                yield _send(client, event, update)
    except (httpx.InvalidURL, httpx.UnsupportedProtocol):
        raise InputError("--http: write the address as HOST:PORT, or as https://HOST") from None
    except httpx.HTTPError as error:
        raise ConnectionError(f"cannot reach the daemon ({error}); is `coldroute serve` running?") from None


def _send(client: httpx.Client, event: OrderCreated, update: bool) -> Answer:
    answer = _post(client, event)
    outcome = {"duplicate": "sent before", "queued": "queued"}.get(answer.get("status", ""), "new")
    is_known = answer.get("reason") == "duplicate_order"
    if update and (is_known or outcome != "new"):
        answer, outcome = _post(client, as_change(event)), "queued" if outcome == "queued" else "updated"
    elif is_known:
        answer["detail"] += "; --update changes it"
    return Answer(event.order.id, *(("refused", answer["detail"]) if "reason" in answer else (outcome,)))


def _post(client: httpx.Client, event: Event) -> dict[str, str]:
    for _ in range(_TRIES_WHILE_BUSY):
        response = client.post(f"/api/fleets/{event.fleet}/events", content=encode_event(event))
        if response.status_code not in _BUSY:
            break
        time.sleep(1)
    try:
        answer = dict(response.json())
    except (ValueError, TypeError):
        answer = {}
    if response.status_code in _ABOUT_THE_EVENT and ("status" in answer or "reason" in answer):
        return answer
    hint = "; set COLDROUTE_TOKEN" if response.status_code == httpx.codes.UNAUTHORIZED else ""
    cause = answer.get("detail") or response.reason_phrase
    raise ConnectionError(f"the daemon answered {response.status_code}: {cause}{hint}")
