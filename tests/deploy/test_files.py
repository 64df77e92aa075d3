"""The deployment files that cannot be run here: valid, and in step with the daemon."""

import json
import re
import subprocess
import sys
from pathlib import Path

import kubernetes_validate
import pytest
import yaml

from coldroute.formats.files import load_problem

DEPLOY = Path(__file__).parents[2] / "deploy"
COLDROUTE = Path(sys.executable).with_name("coldroute")


def run(*command):
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


def test_the_compose_file_follows_the_specification_and_mounts_what_exists():
    path = DEPLOY / "compose.yaml"
    run(sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", path)
    services = yaml.safe_load(path.read_text())["services"].values()
    mounts = [volume.split(":")[0] for service in services for volume in service["volumes"]]
    assert all((DEPLOY / mount).is_dir() for mount in mounts if mount.startswith("./"))
    assert all(port.startswith("127.0.0.1:") for service in services for port in service["ports"])


@pytest.mark.parametrize("name", yaml.safe_load((DEPLOY / "kustomization.yaml").read_text())["resources"])
def test_a_manifest_follows_the_kubernetes_schema(name):
    manifest = yaml.safe_load((DEPLOY / name).read_text())
    assert kubernetes_validate.validate(manifest, kubernetes_validate.latest_version(), strict=True)


def test_systemd_accepts_the_unit(tmp_path):
    unit = (DEPLOY / "systemd/coldroute.service").read_text()
    (tmp_path / "coldroute.service").write_text(unit.replace("/opt/coldroute/bin/coldroute", str(COLDROUTE)))
    assert "coldroute.service" not in run("systemd-analyze", "verify", tmp_path / "coldroute.service")


def test_the_example_fleet_is_valid():
    assert load_problem(DEPLOY / "fleets/example.toml").fleet == "example"


def test_the_image_is_given_what_the_build_needs_and_does_not_run_as_root():
    project = (DEPLOY.parent / "pyproject.toml").read_text()
    kept = re.findall(r"^!(.+)$", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.MULTILINE)
    packages = json.loads(re.search(r"^packages = (.+)$", project, re.MULTILINE)[1])
    assert {package.split("/")[0] for package in packages} <= set(kept)
    assert all((DEPLOY.parent / name).exists() for name in kept)
    assert re.findall(r"^USER (\d+)", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE) == ["10001"]
