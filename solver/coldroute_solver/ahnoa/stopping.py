"""Calls a search off from another thread."""

import numpy as np


class StoppedError(Exception):
    """The search was called off, and has no result."""


class Stop:
    """The kernels look at its flag before every step."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.bool_)

    def set(self) -> None:
        self.flag[0] = True

    def check(self) -> None:
        if self.flag[0]:
            raise StoppedError
