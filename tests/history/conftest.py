from tests.adoption.conftest import run

__all__ = ["run"]
