"""What every test server shares: a free port, a process of its own, and waiting for a condition."""

import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path

TOOLS = Path(__file__).parents[2] / ".tools"
JAVA = ["java", "-Xmx384m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]
_handed_out = set()


def free_port():
    while True:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        if port not in _handed_out:
            _handed_out.add(port)
            return port


def is_listening(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False


def wait_for(condition, what="the condition", timeout=90):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout} s for {what}")
        time.sleep(0.05)
    return value


class Server:
    """A process that logs to a file. As a context manager it starts, and is killed at the end."""

    def __init__(self, command, log_path, port, env=None):
        self.command, self.log_path, self.port = [str(word) for word in command], Path(log_path), port
        self.env = env
        self.process = None

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        self.kill()

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def launch(self):
        """Starts the process without waiting for it."""
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=self.env
            )
        return self

    def start(self):
        self.launch().wait_for(self.is_up, "its start", timeout=240)
        return self

    def is_up(self):
        return is_listening(self.port)

    def wait_for(self, condition, what="the condition", timeout=90):
        """Like `wait_for`, but fails at once, with the log, if the process ends."""

        def checked():
            assert self.process.poll() is None, f"{self.command[0]} ended:\n{self.log[-4000:]}"
            return condition()

        try:
            return wait_for(checked, what, timeout)
        except TimeoutError as error:
            raise TimeoutError(f"{error}:\n{self.log[-4000:]}") from None

    def stop(self):
        """SIGTERM; returns the exit code."""
        self.process.terminate()
        return self.process.wait(60)

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()
