"""Stores a served API's callers as subentries of its config entry."""

import asyncio
from collections.abc import Callable, Iterator, Mapping
from types import MappingProxyType
from typing import Any, override

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant, callback
from homeassistant.util.ulid import ulid_now

from ..protocols.serving.callers import name_of
from .journal import Journal

type CallerData = Mapping[str, Any]


class SubentryRows(Mapping[str, CallerData]):
    """A live view of the data of an entry's subentries of one type, by id.

    A request looks its caller up several times, so nothing is copied.
    """

    def __init__(self, entry: ConfigEntry, kind: str) -> None:
        """View the subentries of one type."""
        self._entry = entry
        self._kind = kind

    @override
    def __getitem__(self, caller_id: str) -> CallerData:
        subentry = self._entry.subentries[caller_id]
        if subentry.subentry_type != self._kind:
            raise KeyError(caller_id)
        return subentry.data

    @override
    def get(self, caller_id: str, default: Any = None) -> Any:
        subentry = self._entry.subentries.get(caller_id)
        if subentry is None or subentry.subentry_type != self._kind:
            return default
        return subentry.data

    @override
    def __iter__(self) -> Iterator[str]:
        subentries = self._entry.get_subentries_of_type(self._kind)
        return (subentry.subentry_id for subentry in subentries)

    @override
    def __len__(self) -> int:
        return len(self._entry.get_subentries_of_type(self._kind))


class CallerStore:
    """Adds, changes and deletes callers. A change is on disk before it is applied."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, journal: Journal
    ) -> None:
        """Register with the entry's journal."""
        self._hass = hass
        self._entry = entry
        self._journal = journal
        self.lock = asyncio.Lock()
        """Held from checking a change against the other callers until it is stored."""
        self.kept_elsewhere: dict[str, Callable[[CallerData | None], None]] = {}
        """What stores or deletes each caller that is not a subentry, by its id."""
        journal.register("caller", self._apply)

    async def async_put(
        self,
        kind: str,
        caller_id: str | None,
        data: CallerData | None,
        *,
        recheck: Callable[[], object] = lambda: None,
    ) -> str:
        """Store a caller, a new one if there is no id, or delete it if there is no data.

        Forms do not take the `lock`. So `recheck` runs again after the write, and can
        raise a GatewayError to drop the change.
        """
        caller_id = caller_id or ulid_now()
        change = {"kind": kind, "id": caller_id, "data": data and dict(data)}
        await self._journal.async_make("caller", change, caller_id, recheck=recheck)
        return caller_id

    @callback
    def async_put_now(self, kind: str, caller_id: str, data: CallerData | None) -> None:
        """Change the config entry, which Home Assistant saves a second later."""
        entries = self._hass.config_entries
        known = self._entry.subentries.get(caller_id)
        if keep := self.kept_elsewhere.get(caller_id):
            keep(data)
        elif data is None:
            if known:
                entries.async_remove_subentry(self._entry, caller_id)
        elif known:
            entries.async_update_subentry(
                self._entry, known, data=data, title=name_of(data)
            )
        else:
            subentry = ConfigSubentry(
                data=MappingProxyType(dict(data)),
                subentry_id=caller_id,
                subentry_type=kind,
                title=name_of(data),
                unique_id=None,
            )
            entries.async_add_subentry(self._entry, subentry)

    @callback
    def async_follow_titles(self) -> None:
        """Take over the names that the user gave subentries on the entry's page."""
        for subentry in list(self._entry.subentries.values()):
            if subentry.title and subentry.title != name_of(subentry.data):
                self._hass.config_entries.async_update_subentry(
                    self._entry,
                    subentry,
                    data={**subentry.data, CONF_NAME: subentry.title},
                )

    def _apply(self, change: Mapping[str, Any]) -> None:
        self.async_put_now(change["kind"], change["id"], change["data"])
