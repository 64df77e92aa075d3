import sys

import pytest

import coldroute
from coldroute.cli import main
from tests.adoption.helpers import Run, fleet, written


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """`run("solve", ...)` runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run_command(*words):
        monkeypatch.setattr(sys, "argv", ["coldroute", *map(str, words)])
        with pytest.raises(SystemExit) as ending:
            main()
        return Run(ending.value.code or 0, *capsys.readouterr())

    return run_command


@pytest.fixture
def read(tmp_path):
    """`read(text or path)` gives the fields of a sheet's orders."""

    def read_sheet(content, problem=None, **options):
        path = content if hasattr(content, "exists") else written(tmp_path / "orders.csv", content)
        orders = coldroute.load(problem or fleet(), path, **options).orders
        return [order.model_dump(exclude_unset=True) for order in orders]

    return read_sheet
