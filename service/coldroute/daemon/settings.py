"""Everything that `serve` can be told."""

import ipaddress
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from coldroute.formats.trackers import Feed
from coldroute.history.offline import check_folder
from coldroute.transports.access import KafkaAccess, MqttAccess
from coldroute_schemas.errors import InputError
from coldroute_schemas.limits import MAX_POSTS_PER_SECOND
from coldroute_solver.settings import Search


@dataclass(frozen=True)
class Settings:
    mqtt: MqttAccess | None = None
    kafka: KafkaAccess | None = None
    state: Path | None = None
    cluster: bool = False
    history: Path | None = None
    name: str | None = None
    """Towards the brokers: the MQTT client id and the Kafka group."""
    http: tuple[str, int] = ("127.0.0.1", 8080)
    token: str | None = field(default=None, repr=False)
    read_token: str | None = field(default=None, repr=False)
    max_rate: int = MAX_POSTS_PER_SECOND
    slice_seconds: float = 60.0
    search: Search = field(default_factory=Search)
    improves_when_idle: bool = True
    processes: int | None = None
    """By default one for each fleet, as far as the cores go."""
    retention_days: int = 7
    ledger_days: int = 800
    mqtt_trackers: Sequence[Feed] = ()
    kafka_trackers: Sequence[Feed] = ()
    tiles: str | None = None
    tiles_credit: str | None = None

    def __post_init__(self) -> None:
        if self.cluster and self.state:
            raise InputError("--state and --cluster: give one of them; a cluster keeps its state in Kafka")
        for flag, is_given, needed, broker in (
            ("--cluster", self.cluster, "--kafka", self.kafka),
            ("--kafka-tracker", self.kafka_trackers, "--kafka", self.kafka),
            ("--tracker", self.mqtt_trackers, "--mqtt", self.mqtt),
        ):
            if is_given and not broker:
                raise InputError(f"{flag}: needs {needed}")
        for flag, feeds in (("--tracker", self.mqtt_trackers), ("--kafka-tracker", self.kafka_trackers)):
            if len({feed.topic for feed in feeds}) < len(set(feeds)):
                raise InputError(f"{flag}: two formats share a topic; give each its own")
        if self.history:
            check_folder(self.history)
        if self.read_token and self.token in (None, self.read_token):
            raise InputError("COLDROUTE_READ_TOKEN: it needs a COLDROUTE_TOKEN beside it, and another one")
        if not self.token and not is_loopback(self.http[0]):
            raise InputError(
                f"--http: {self.http[0]} can be reached from other machines, so it needs a token;"
                " set COLDROUTE_TOKEN or COLDROUTE_TOKEN_FILE"
            )


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
