"""Home Assistant's output, and the problems in it that the integration caused."""

import re

from .config import DOMAIN

RECORD_START = re.compile(r"^(?=\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)", re.MULTILINE)
FAULT = re.compile(
    r"\A\S+ \S+ (?:ERROR|CRITICAL) |Traceback|Detected |(?i:deprecat)|blocking call"
    r"|never awaited"
)
OURS = re.compile(rf"{DOMAIN}|Gateway Bridge")


class Log:
    """Everything that the process has printed, across restarts."""

    def __init__(self, path):
        self.path = path
        self._taken = 0

    @property
    def text(self):
        """Return the whole log."""
        return self.path.read_text(encoding="utf-8", errors="replace")

    @property
    def records(self):
        """Return every record, each with its traceback if it has one."""
        return [record.rstrip() for record in RECORD_START.split(self.text) if record]

    def take_problems(self):
        """Return our errors, deprecations and blocking calls since the last call.

        A test that expects an error calls this, so that the error does not fail it.
        """
        text = self.text
        records = RECORD_START.split(text[self._taken :])
        self._taken = len(text)
        return [
            record.rstrip()
            for record in records
            if OURS.search(record) and FAULT.search(record)
        ]
