"""How to reach a broker: its address, and the TLS files and logins that the environment names."""

import os
import socket
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote, urlsplit

import aiomqtt

from coldroute_schemas.errors import InputError, shown

_MQTT_PORTS = {"mqtt": 1883, "mqtts": 8883}
_SASL_MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")
_TLS_FILES = ("CA_FILE", "CERT_FILE", "KEY_FILE")


def secret(name: str) -> str | None:
    """The variable `name`, or what is in the file that `<name>_FILE` points to."""
    if not (path := os.environ.get(f"{name}_FILE")):
        return os.environ.get(name) or None
    if os.environ.get(name):
        raise InputError(f"{name} and {name}_FILE: set one of them, not both")
    try:
        value = Path(path).read_text(encoding="utf-8-sig").rstrip("\r\n")
    except OSError as error:
        raise InputError(f"{name}_FILE: cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{name}_FILE: {path} is not UTF-8 text") from None
    if not value:
        raise InputError(f"{name}_FILE: {path} is empty")
    return value


def host_and_port(address: str, flag: str) -> tuple[str, int]:
    """`HOST:PORT`, where an IPv6 host stands in brackets."""
    host, _, port = address.strip().rpartition(":")
    if not host or set(host) & set("/@") or not (port.isdecimal() and int(port) < 2**16):
        raise InputError(f"{flag}: write the address as HOST:PORT")
    return host.strip("[]"), int(port)


@dataclass(frozen=True)
class MqttAccess:
    host: str
    port: int
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None
    protocol: aiomqtt.ProtocolVersion | None = None
    """By default MQTT 5, or 3.1.1 where the broker lacks it."""

    @classmethod
    def of(cls, url: str) -> Self:
        """From `mqtt[s]://[user[:password]@]host[:port]` and the `COLDROUTE_MQTT_*` variables."""
        try:
            parts = urlsplit(url if "://" in url else f"mqtt://{url}")
            host, port = parts.hostname, parts.port or _MQTT_PORTS[parts.scheme]
        except (ValueError, KeyError):
            host = None
        if not host or parts.scheme not in _MQTT_PORTS:  # The URL may hold a password, so it is not shown.
            raise InputError("--mqtt: write the address as mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS")
        if parts.scheme == "mqtt" and _has_tls_files("COLDROUTE_MQTT"):
            raise InputError("--mqtt: TLS files are set, so the address must begin with mqtts://")
        username = unquote(parts.username or "") or os.environ.get("COLDROUTE_MQTT_USERNAME") or None
        password = unquote(parts.password or "") or secret("COLDROUTE_MQTT_PASSWORD")
        if password and not username:
            raise InputError("COLDROUTE_MQTT_USERNAME: is missing, but a password is set")
        tls = _tls_context("COLDROUTE_MQTT") if parts.scheme == "mqtts" else None
        return cls(host, port, username, password, tls)

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    def client(self, **options: Any) -> aiomqtt.Client:
        """A client that is not connected yet. `options` are aiomqtt's."""
        return aiomqtt.Client(
            self.host,
            self.port,
            username=self.username,
            password=self.password,
            tls_context=self.tls,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            **options,
        )


@dataclass(frozen=True)
class KafkaAccess:
    servers: str
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    mechanism: str = "PLAIN"
    tls: ssl.SSLContext | None = None

    @classmethod
    def of(cls, servers: str) -> Self:
        """From `host:port[,host:port]` and the `COLDROUTE_KAFKA_*` variables."""
        for server in servers.split(","):
            host_and_port(server, "--kafka")
        username = os.environ.get("COLDROUTE_KAFKA_USERNAME") or None
        password = secret("COLDROUTE_KAFKA_PASSWORD")
        if bool(username) != bool(password):
            raise InputError("COLDROUTE_KAFKA_USERNAME and COLDROUTE_KAFKA_PASSWORD: set both, or neither")
        mechanism = _choice("COLDROUTE_KAFKA_SASL_MECHANISM", _SASL_MECHANISMS)
        wants_tls = _choice("COLDROUTE_KAFKA_TLS", ("FALSE", "TRUE", "0", "1")) in ("TRUE", "1")
        tls = _tls_context("COLDROUTE_KAFKA") if wants_tls or _has_tls_files("COLDROUTE_KAFKA") else None
        return cls(servers.replace(" ", ""), username, password, mechanism, tls)

    def __str__(self) -> str:
        return self.servers

    def options(self) -> dict[str, Any]:
        """The keyword arguments that aiokafka's consumer, producer and admin client share."""
        channel = "SSL" if self.tls else "PLAINTEXT"
        return {
            "bootstrap_servers": self.servers,
            "client_id": "coldroute",
            "security_protocol": f"SASL_{channel}" if self.username else channel,
            "ssl_context": self.tls,
            "sasl_mechanism": self.mechanism,
            "sasl_plain_username": self.username,
            "sasl_plain_password": self.password,
        }


def _choice(name: str, choices: tuple[str, ...]) -> str:
    """The first choice is the default."""
    value = os.environ.get(name) or choices[0]
    if value.upper() not in choices:
        raise InputError(f"{name}: must be one of {', '.join(choices)} (got {shown(value)})")
    return value.upper()


def _has_tls_files(prefix: str) -> bool:
    return any(os.environ.get(f"{prefix}_{name}") for name in _TLS_FILES)


def _tls_context(prefix: str) -> ssl.SSLContext:
    """Checks the broker's certificate and name, against the system's authorities by default."""
    authority, certificate, key = (os.environ.get(f"{prefix}_{name}") or None for name in _TLS_FILES)
    if key and not certificate:
        raise InputError(f"{prefix}_CERT_FILE: is missing, but a key is set")
    try:
        context = ssl.create_default_context(cafile=authority)
    except OSError as error:
        raise InputError(f"{prefix}_CA_FILE: cannot use {authority}: {error.strerror}") from None
    try:
        if certificate:
            context.load_cert_chain(certificate, key, password=secret(f"{prefix}_KEY_PASSWORD") or "")
    except OSError as error:
        raise InputError(
            f"{prefix}_CERT_FILE: cannot use {certificate} or its key: {error.strerror}"
        ) from None
    return context
