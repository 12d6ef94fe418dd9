"""Makes callers' changes to a config entry survive a power cut.

Home Assistant saves an entry a second after it changes. So a change that a caller
asks for is first written to our own storage, and is made again at the next start if
the entry turns out to have lost it.
"""

from collections.abc import Callable, Mapping
from contextlib import AbstractAsyncContextManager
from http import HTTPStatus
from time import time
from typing import Any, TypedDict

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..model import GatewayError, Section, Storage
from ..protocols.serving import RequestError, confirm_caller

CONF_JOURNAL = "journal"
"""In an entry's data: the number of the last change that the entry includes."""

TABLE = "journal"
MAX_CHANGES = 2000
"""The most changes that the journal holds. Each is kept for an hour."""
_KEEP = 3600.0

type Replay = Callable[[Mapping[str, Any]], None]


class _Record(TypedDict):
    number: int
    time: float
    kind: str
    change: dict[str, Any]


_RECORD = vol.Schema(
    {"number": int, "time": vol.Coerce(float), "kind": str, "change": dict},
    required=True,
)


class Journal:
    """Saves each change to storage, then applies it to the config entry."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, storage: Storage
    ) -> None:
        """Open an entry's journal."""
        self._hass = hass
        self._entry = entry
        self._records: Section[_Record] = storage.section(TABLE, _RECORD)
        self._kinds: dict[str, Replay] = {}

    def register(self, kind: str, make: Replay) -> None:
        """Register the function that applies one kind of change."""
        self._kinds[kind] = make

    async def async_make(
        self,
        kind: str,
        change: dict[str, Any],
        subject: str | None = None,
        *,
        recheck: Callable[[], object] = lambda: None,
        edit: AbstractAsyncContextManager[dict[str, Any]] | None = None,
    ) -> None:
        """Save and apply a change, or raise and change nothing.

        A change with a `subject` replaces the journal's previous change to that
        subject, so it must hold the subject's whole state. `recheck` runs between
        saving and applying, and drops the change by raising a GatewayError. `edit` is
        an edit of the journal's table to use, such as one that also saves other tables.
        """
        async with edit or self._records.edit() as records:
            number = 1 + max(
                self._last_applied,
                0,
                *(record["number"] for record in records.values()),
            )
            for name, old in list(records.items()):
                # A record's time is in the future if the clock has been set back.
                is_old = abs(time() - old["time"]) > _KEEP
                if old["number"] <= self._last_applied and is_old:
                    del records[name]
            records[subject or str(number)] = _Record(
                number=number, time=time(), kind=kind, change=change
            )
            if len(records) > MAX_CHANGES:
                raise RequestError(
                    HTTPStatus.TOO_MANY_REQUESTS,
                    f"at most {MAX_CHANGES} such changes in an hour",
                )
        try:
            # Check again: an administrator may have revoked access during the write.
            confirm_caller()
            recheck()
        except GatewayError:
            self._replay(dropped=number)
            raise
        self.async_replay()

    @callback
    def async_replay(self) -> None:
        """Make the changes that the entry does not include yet."""
        self._replay()

    def _replay(self, dropped: int | None = None) -> None:
        for record in sorted(
            self._records.data.values(), key=lambda row: row["number"]
        ):
            if record["number"] > self._last_applied and record["kind"] in self._kinds:
                if record["number"] != dropped:
                    self._kinds[record["kind"]](record["change"])
                self._hass.config_entries.async_update_entry(
                    self._entry,
                    data=self._entry.data | {CONF_JOURNAL: record["number"]},
                )

    @property
    def _last_applied(self) -> int:
        return int(self._entry.data.get(CONF_JOURNAL, 0))
