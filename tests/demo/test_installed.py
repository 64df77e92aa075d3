"""The demo as a newcomer meets it: from a wheel, in an empty environment, outside the checkout."""

import os
import re
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx
import pytest

from coldroute_schemas.plan import COST_PARTS
from tests.servers.process import Server

ROOT = Path(__file__).parents[2]
PUBLISHED_PLAN_COST = 2462.58


@pytest.fixture
def installed(tmp_path):
    uv = Path(sys.executable).with_name("uv")
    subprocess.run([uv, "build", "--quiet", "--wheel", "--out-dir", tmp_path, ROOT], check=True)
    subprocess.run([uv, "venv", "--quiet", "--python", sys.executable, tmp_path / "env"], check=True)
    install = ["install", "--quiet", "--python", tmp_path / "env", "--constraint", ROOT / "requirements.lock"]
    subprocess.run([uv, "pip", *install, *tmp_path.glob("*.whl")], check=True)
    return tmp_path / "env" / "bin"


def figure(name, output):
    return float(re.search(rf"{name}\D+([\d,.]+)", output, re.IGNORECASE)[1].replace(",", ""))


@pytest.mark.timeout(600)
def test_the_demo_plays_the_day_with_no_display_no_broker_and_its_port_taken(
    installed, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    unset = dict.fromkeys(("DISPLAY", "WAYLAND_DISPLAY", "PYTHONPATH", "PYTHONDONTWRITEBYTECODE"), "")
    bare = os.environ | unset | {"PATH": str(installed), "COLDROUTE_CACHE": str(tmp_path / "cache")}
    demo = Server([installed / "coldroute", "demo", "--speed", 1200], tmp_path / "demo.log", None, bare)
    with ExitStack() as stack:
        with suppress(OSError):  # Then it is taken already.
            stack.enter_context(socket.create_server(("127.0.0.1", 8080)))
        stack.callback(demo.kill)
        url = demo.launch().wait_for(lambda: re.search(r"Live page: +(\S+)", demo.log), timeout=400)[1]
        with httpx.Client(base_url=url, trust_env=False, timeout=60) as http:
            for path in ("/", "/static/js/main.js", "/static/leaflet/leaflet.js"):
                http.get(path).raise_for_status()
        assert demo.process.wait(120) == 0, demo.log

    assert demo.log.count("Compiling the solver") == 1
    assert "Traceback" not in demo.log
    assert len(re.findall(r"order \d+ (comes in|changes to)", demo.log)) == 5
    ending = demo.log[demo.log.index("As driven") :]
    assert figure("served", ending) == 63
    assert figure("total", ending) == pytest.approx(
        sum(figure(part, ending) for part in COST_PARTS), abs=0.05
    )
    assert figure("total", ending) < PUBLISHED_PLAN_COST

    command = [installed / "coldroute", "demo", "--day", "wholesale", "--speed", "1000"]
    told = subprocess.run(
        command, env=bare, stdout=subprocess.PIPE, text=True, check=True, timeout=200
    ).stdout
    assert all(news in told for news in ("order 2073 comes in", "is held up for 35 min", "frozen is at")), (
        told
    )
    assert figure("served", told[told.index("As driven") :]) == 73
