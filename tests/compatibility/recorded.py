"""What the release wrote and said, and the rule by which today's answers are held against it."""

import gzip
import json
import shutil
from pathlib import Path

import pytest

DATA = Path(__file__).parent / "data"


def recorded(name):
    plain = DATA / f"{name}.json"
    packed = plain.with_suffix(".json.gz")
    return json.loads(plain.read_bytes() if plain.exists() else gzip.decompress(packed.read_bytes()))


def copy_of_state_folder(folder):
    shutil.unpack_archive(DATA / "state-folder.zip", folder)
    return folder


def assert_still_said(old, new, place="answer"):
    """Objects may have gained fields. Nothing else may differ."""
    if isinstance(old, dict):
        assert isinstance(new, dict), f"{place} was an object, and is {new!r}"
        for name, value in old.items():
            assert name in new, f"{place}.{name} is gone"
            assert_still_said(value, new[name], f"{place}.{name}")
    elif isinstance(old, list):
        assert isinstance(new, list | tuple), f"{place} was a list, and is {new!r}"
        assert len(new) == len(old), f"{place} was {old}, and is {new}"
        for number, pair in enumerate(zip(old, new, strict=True)):
            assert_still_said(*pair, f"{place}[{number}]")
    else:
        expected = pytest.approx(old, rel=1e-6, abs=1e-6) if isinstance(old, float) else old
        assert new == expected, f"{place} was {old!r}, and is {new!r}"
