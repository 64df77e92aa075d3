"""Real brokers and the real daemon, for any test that asks."""

import os
from contextlib import ExitStack
from itertools import count

import pytest

from tests.servers.hivemq import HiveMq
from tests.servers.kafka import Kafka
from tests.servers.mosquitto import Mosquitto
from tests.servers.serve import Serve


@pytest.fixture(scope="session", autouse=True)
def own_state_folder(tmp_path_factory):
    """`send` keeps its records in the user's."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("user-state")))
        yield


@pytest.fixture(scope="session", autouse=True)
def no_idle_search():
    """It would cost each daemon seconds of CPU time. A test gets it back with `idle_search`."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COLDROUTE_NO_IDLE_SEARCH", "1")
        yield


@pytest.fixture
def idle_search(monkeypatch):
    monkeypatch.delenv("COLDROUTE_NO_IDLE_SEARCH")


@pytest.fixture
def mosquitto(tmp_path):
    with Mosquitto(tmp_path / "mosquitto") as broker:
        yield broker


@pytest.fixture(scope="module")
def hivemq(tmp_path_factory):
    with HiveMq(tmp_path_factory.mktemp("hivemq")) as broker:
        yield broker


@pytest.fixture(scope="session")
def kafka(tmp_path_factory):
    """The address of one broker that all tests share. `COLDROUTE_TEST_KAFKA` names one that already runs."""
    if address := os.environ.get("COLDROUTE_TEST_KAFKA"):
        yield address
        return
    with Kafka(tmp_path_factory.mktemp("kafka")) as broker:
        yield broker.address


@pytest.fixture
def serve(tmp_path):
    """`serve(fleets, *flags)` starts `coldroute serve`, waits until it is ready, and kills it at the end."""
    numbers = count(1)
    with ExitStack() as stack:

        def start(fleets, *flags, env=None, wait=True):
            daemon = Serve(tmp_path / f"serve-{next(numbers)}", fleets, *flags, env=env)
            stack.push(daemon)
            return daemon.start() if wait else daemon.launch()

        yield start
