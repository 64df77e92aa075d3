"""Runs the commands of the getting-started page, on free ports, and then the example of a truck's client."""

import json
import os
import re
import shlex
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import httpx

from tests.adoption.helpers import ROOT
from tests.servers.process import Server, free_port, wait_for
from tests.servers.serve import orders_in

PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], "/usr/sbin"])


def test_from_a_sheet_to_a_route_in_a_truck(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", PATH)
    ports = {"1883": free_port(), "8080": free_port()}
    page = re.sub(
        "1883|8080", lambda port: str(ports[port[0]]), (ROOT / "docs/getting-started.md").read_text()
    )
    servers = {"mosquitto -p": ports["1883"], "coldroute serve": ports["8080"]}
    with ExitStack() as terminals:
        for command in re.findall(r"```sh\n(.*?)\n```", page, re.DOTALL):
            words = shlex.split(command)
            if port := servers.get(" ".join(words[:2])):
                terminals.enter_context(Server(words, tmp_path / f"{words[0]}.log", port))
            else:
                output = subprocess.run(words, stdout=subprocess.PIPE, check=True, timeout=240).stdout
            if words[:2] == ["coldroute", "init"]:
                move_to_where_it_is_morning(tmp_path / "fleet.toml")
        route = json.loads(output)
        assert route["fleet"] == "sample"
        assert orders_in(route)
        assert (tmp_path / "plan.png").exists()
        assert list((tmp_path / "drivers").glob("van-*.csv"))

        deliver_with_the_example_client(route, ports["1883"], ports["8080"])


def move_to_where_it_is_morning(fleet):
    """Just before the sample's depot closes, no van could go out."""
    hours_behind = (time.gmtime().tm_hour - 7 + 12) % 24 - 12
    fleet.write_text(fleet.read_text().replace("Europe/Paris", f"Etc/GMT{hours_behind:+}"))


def deliver_with_the_example_client(route, mqtt_port, http_port):
    example = [sys.executable, "-u", ROOT / "examples/truck_client.py", "sample", route["vehicle"]]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*example, "127.0.0.1", str(mqtt_port)], **pipes) as client:
        assert client.stdout.readline().startswith("Revision")
        client.communicate(f"departed\nat 45.724 4.889\ndelivered {orders_in(route)[0]}\n", timeout=60)

    def taken():
        metrics = httpx.get(f"http://127.0.0.1:{http_port}/metrics", trust_env=False).text
        applied = re.findall(r'coldroute_events_total\{.*outcome="applied".*type="(.*)"\} [1-9]', metrics)
        return set(applied) >= {"route.accepted", "vehicle.departed", "vehicle.position", "order.delivered"}

    wait_for(taken, "the truck's events")
