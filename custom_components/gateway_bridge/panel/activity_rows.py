"""Selects the rows of all request histories for the Activity view."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import voluptuous as vol

from homeassistant.const import ATTR_CONFIG_ENTRY_ID, ATTR_ENTITY_ID
from homeassistant.helpers import config_validation as cv

from ..protocols.serving import Outcome, Server
from ..serve.api import ServedApi
from ..serve.history import Row, RowFilter, describe, outcome_of
from .activity_purposes import purpose_of
from .commands import Fields, Message

FILTERS: Fields = {
    vol.Optional(ATTR_CONFIG_ENTRY_ID): cv.string,
    vol.Optional("client_id"): cv.string,
    vol.Optional(ATTR_ENTITY_ID): cv.string,
    vol.Optional("outcome"): vol.In([outcome.value for outcome in Outcome]),
    vol.Optional("hide_reads", default=False): cv.boolean,
}


class Request(NamedTuple):
    """A row, and the entry whose history it is from."""

    entry_id: str
    row: Row

    def describe(self) -> dict[str, Any]:
        """Return what `request_history` returns, and what the view needs besides."""
        return {
            **describe(self.row),
            ATTR_CONFIG_ENTRY_ID: self.entry_id,
            "anonymous": self.row.anonymous,
            "purpose": purpose_of(self.row.method, self.row.path),
        }


def is_routine(row: Row) -> bool:
    """Return whether a request is a read that was answered, such as a poll."""
    return (
        row.method in {"GET", "HEAD", "OPTIONS"}
        and outcome_of(row) == Outcome.DONE
        and not row.path.rstrip("/").endswith("/access_token")
    )


def newest_first(requests: Iterable[Request]) -> list[Request]:
    """Sort requests. Of two with the same time, the later one given comes first."""
    return sorted(requests, key=lambda request: request.row.time)[::-1]


class Selection:
    """The view's filters."""

    def __init__(self, message: Message) -> None:
        """Read the fields of `FILTERS`."""
        self._entry_id = message.get(ATTR_CONFIG_ENTRY_ID)
        self._hides_reads = message["hide_reads"]
        self._filter = RowFilter(
            entity_id=message.get(ATTR_ENTITY_ID),
            client_id=message.get("client_id"),
            outcome=message.get("outcome"),
        )

    def matches(self, entry_id: str, row: Row) -> bool:
        """Return whether a row of an entry is selected."""
        return (
            self._entry_id in {None, entry_id}
            and self._filter.matches(row)
            and not (self._hides_reads and is_routine(row))
        )

    def stored(self, apis: Iterable[ServedApi[Server]]) -> list[Request]:
        """Return every selected request that the histories have, newest first."""
        return newest_first(
            Request(entry_id, row)
            for api in apis
            for entry_id in (api.context.entry.entry_id,)
            for row in api.history.all()
            if self.matches(entry_id, row)
        )
