"""TLS, passwords and client certificates against the real brokers."""

import aiomqtt
import pytest
import trustme
from aiokafka.errors import KafkaError
from cryptography.hazmat.primitives import serialization

from coldroute.transports.access import KafkaAccess, MqttAccess
from coldroute.transports.kafka import find_topics
from coldroute_schemas.errors import InputError
from tests.servers.kafka import Kafka, KafkaClient
from tests.servers.mosquitto import Mosquitto, MqttClient
from tests.servers.process import free_port
from tests.servers.serve import event, order, orders_in, small_fleet

PASSWORD, WRONG = "right-horse-battery", "wrong-horse-battery"


@pytest.fixture(scope="module")
def pems(tmp_path_factory):
    """Our authority, what it has signed, and the same from a stranger."""
    folder = tmp_path_factory.mktemp("pems")
    for prefix, authority in (("", trustme.CA()), ("strange-", trustme.CA())):
        authority.cert_pem.write_to_path(folder / f"{prefix}ca")
        for name, identity in (("server", "127.0.0.1"), ("client", "daemon.example")):
            issued = authority.issue_cert(identity, common_name=name)
            key = serialization.load_pem_private_key(issued.private_key_pem.bytes(), None).private_bytes(
                serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
            )
            (folder / f"{prefix}{name}").write_bytes(key + issued.cert_chain_pems[0].bytes())
    return folder


@pytest.fixture(scope="module")
def mosquitto_ports(tmp_path_factory, pems):
    ports = {"password": free_port(), "certificate": free_port()}
    tls = f"cafile {pems}/ca\ncertfile {pems}/server\nkeyfile {pems}/server"
    config = (
        f"listener {ports['password']} 127.0.0.1\n{tls}\n"
        f"listener {ports['certificate']} 127.0.0.1\n{tls}\n"
        "require_certificate true\nuse_identity_as_username true"
    )
    with Mosquitto(tmp_path_factory.mktemp("mosquitto"), config, {"daemon": PASSWORD}) as broker:
        yield ports | {"plain": broker.port}


@pytest.fixture(scope="module")
def kafka_addresses(tmp_path_factory, pems):
    ports = {"SASL_SSL": free_port(), "SSL": free_port()}
    module = "org.apache.kafka.common.security.{}LoginModule required"
    plain = f'{module.format("plain.Plain")} user_daemon="{PASSWORD}";'
    config = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": pems / "server",
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": pems / "ca",
        "listener.name.ssl.ssl.client.auth": "required",
        "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
        "listener.name.sasl_ssl.plain.sasl.jaas.config": plain,
        "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": f"{module.format('scram.Scram')};",
    }
    with Kafka(tmp_path_factory.mktemp("kafka"), ports, config=config, scram=("daemon", PASSWORD)) as broker:
        yield {name: f"127.0.0.1:{port}" for name, port in ports.items()} | {"plain": broker.address}


@pytest.fixture
def start(serve, pems, mosquitto_ports, kafka_addresses, tmp_path):
    def with_password(fleet, password):
        (tmp_path / "password").write_text(f"{password}\n")
        env = {
            "COLDROUTE_MQTT_PASSWORD_FILE": str(tmp_path / "password"),
            "COLDROUTE_KAFKA_PASSWORD": password,
        }
        for broker in ("MQTT", "KAFKA"):
            env |= {f"COLDROUTE_{broker}_USERNAME": "daemon", f"COLDROUTE_{broker}_CA_FILE": str(pems / "ca")}
        flags = (
            "--mqtt",
            f"mqtts://127.0.0.1:{mosquitto_ports['password']}",
            "--kafka",
            kafka_addresses["SASL_SSL"],
        )
        return serve([fleet], *flags, "--log-level", "debug", env=env, wait=password == PASSWORD)

    return with_password


def test_orders_and_routes_flow_over_tls_with_the_right_password(start, mosquitto_ports, kafka_addresses):
    fleet = small_fleet()
    name, daemon = fleet["fleet"], start(fleet, PASSWORD)
    client = MqttClient(mosquitto_ports["plain"], f"coldroute/{name}/plan", login=("daemon", PASSWORD))
    with client, KafkaClient(kafka_addresses["plain"]) as office:
        client.send(f"coldroute/{name}/orders", event(name, "order.created", order=order("a")))
        office.send("coldroute.orders", event(name, "order.created", order=order("b")))
        daemon.wait_for(lambda: any(len(orders_in(plan)) == 2 for plan in client.messages("#")))
        daemon.wait_for(lambda: any(len(orders_in(plan)) == 2 for plan in office.messages("coldroute.plans")))
    assert PASSWORD not in daemon.log


def test_a_wrong_password_is_told_and_never_shown(start):
    daemon = start(small_fleet(), WRONG)

    def reasons():
        return daemon.status("/readyz") == 503 and daemon.http.get("/readyz").text.lower()

    daemon.wait_for(
        lambda: "not authorized" in str(reasons()) and "invalid username" in str(reasons()), "both refusals"
    )
    assert WRONG not in daemon.log + reasons()
    assert daemon.stop() == 0


CERTIFICATE_CASES = [
    pytest.param("ca", "client", "127.0.0.1", True, id="trusted"),
    pytest.param("ca", "strange-client", "127.0.0.1", False, id="a stranger's certificate"),
    pytest.param("ca", None, "127.0.0.1", False, id="no certificate"),
    pytest.param("strange-ca", "client", "127.0.0.1", False, id="an unknown broker"),
    pytest.param("ca", "client", "localhost", False, id="a broker under another name"),
]


async def is_let_in(connecting):
    try:
        await connecting
    except (aiomqtt.MqttError, KafkaError, OSError):
        return False
    return True


@pytest.mark.parametrize(("authority", "certificate", "host", "expected"), CERTIFICATE_CASES)
async def test_certificates(
    monkeypatch, pems, mosquitto_ports, kafka_addresses, authority, certificate, host, expected
):
    for broker in ("MQTT", "KAFKA"):
        monkeypatch.setenv(f"COLDROUTE_{broker}_CA_FILE", str(pems / authority))
        monkeypatch.setenv(f"COLDROUTE_{broker}_CERT_FILE", str(pems / certificate) if certificate else "")

    async def connect_mqtt():
        access = MqttAccess.of(f"mqtts://{host}:{mosquitto_ports['certificate']}")
        async with access.client(timeout=30 if expected else 1):
            pass

    assert await is_let_in(connect_mqtt()) == expected
    kafka = KafkaAccess.of(kafka_addresses["SSL"].replace("127.0.0.1", host))
    assert await is_let_in(find_topics(kafka, [])) == expected


@pytest.mark.parametrize("password", [PASSWORD, WRONG])
async def test_scram(monkeypatch, pems, kafka_addresses, password):
    settings = {
        "USERNAME": "daemon",
        "PASSWORD": password,
        "SASL_MECHANISM": "scram-sha-512",
        "CA_FILE": pems / "ca",
    }
    for name, value in settings.items():
        monkeypatch.setenv(f"COLDROUTE_KAFKA_{name}", str(value))
    assert await is_let_in(find_topics(KafkaAccess.of(kafka_addresses["SASL_SSL"]), [])) == (
        password == PASSWORD
    )


@pytest.mark.parametrize(
    ("url", "env", "fault"),
    [
        (f"http://me:{PASSWORD}@host", {}, "mqtt://HOST:PORT"),
        (f"mqtt://me:{PASSWORD}@host:port", {}, "mqtt://HOST:PORT"),
        ("mqtt://host", {"CA_FILE": "ca.pem"}, "must begin with mqtts://"),
        ("mqtts://host", {"CA_FILE": "missing.pem"}, "COLDROUTE_MQTT_CA_FILE: cannot use missing.pem"),
        ("mqtt://host", {"PASSWORD": PASSWORD}, "COLDROUTE_MQTT_USERNAME: is missing"),
        ("mqtt://me@host", {"PASSWORD_FILE": "missing"}, "COLDROUTE_MQTT_PASSWORD_FILE: cannot read"),
    ],
)
def test_bad_settings_name_their_cause_and_no_secret(monkeypatch, url, env, fault):
    for name, value in env.items():
        monkeypatch.setenv(f"COLDROUTE_MQTT_{name}", value)
    with pytest.raises(InputError, match=fault) as raised:
        MqttAccess.of(url)
    assert PASSWORD not in str(raised.value)


def test_a_password_in_the_url_is_used_and_not_shown():
    access = MqttAccess.of("mqtt://me:p%40ss@host")
    assert (access.username, access.password, access.port) == ("me", "p@ss", 1883)
    assert "p@ss" not in f"{access} {access!r}"
