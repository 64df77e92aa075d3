import sys

import pytest

from coldroute.cli import main
from tests.adoption.helpers import Run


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
