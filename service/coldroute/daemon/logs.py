"""One log, on standard error: text for a terminal, JSON lines for anything else."""

import logging
import sys
from typing import Literal

import structlog

Level = Literal["debug", "info", "warning", "error"]
Format = Literal["auto", "json", "text"]


def configure_logs(level: Level = "info", form: Format = "auto") -> None:
    is_terminal = sys.stderr.isatty()
    stamps: list[structlog.typing.Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
    ]
    # Values are quoted and tracebacks show no variables, so that neither users' text nor secrets get loose.
    text = structlog.dev.ConsoleRenderer(
        colors=is_terminal, repr_native_str=True, exception_formatter=structlog.dev.plain_traceback
    )
    json: list[structlog.typing.Processor] = [
        structlog.processors.format_exc_info,
        structlog.processors.JSONRenderer(),
    ]
    rendering = [text] if form == "text" or (form == "auto" and is_terminal) else json
    threshold = logging.getLevelNamesMapping()[level.upper()]
    structlog.configure(
        processors=[*stamps, *rendering],
        wrapper_class=structlog.make_filtering_bound_logger(threshold),
        logger_factory=lambda *_: _Output(),
    )
    handler = logging.StreamHandler()
    without_internals = structlog.stdlib.ProcessorFormatter.remove_processors_meta
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=stamps, processors=[without_internals, *rendering]
        )
    )
    logging.basicConfig(handlers=[handler], level=max(threshold, logging.WARNING), force=True)
    # aiokafka logs every retry as an error; our links report an outage once.
    logging.getLogger("aiokafka").setLevel(logging.INFO if level == "debug" else logging.CRITICAL + 1)


class _Output:
    """A log that cannot be written, on a full disk or a closed pipe, must not stop the work."""

    def _write(self, line: str) -> None:
        try:
            print(f"{line}\n", end="", file=sys.stderr, flush=True)  # One write: threads log too.
        except OSError:
            return

    debug = info = warning = error = critical = exception = _write
