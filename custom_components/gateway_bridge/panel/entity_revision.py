"""Tells when the rows of the Entities view may have changed, without building them."""

from collections.abc import Mapping
from typing import Any
from uuid import uuid4

from homeassistant.const import EVENT_STATE_CHANGED, STATE_UNAVAILABLE
from homeassistant.core import Event, EventStateChangedData, State, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..model import Change, Pressed, Updated
from ..protocols.serving import Server
from ..serve.api import ServedApi
from ..serve.id_listing import automatic_keys


def _presence(state: State | None) -> bool | None:
    return state.state != STATE_UNAVAILABLE if state else None


class Revision:
    """A value that changes with one API's ids, names, selection and reasons."""

    def __init__(self, api: ServedApi[Server]) -> None:
        """Start following the API."""
        self.api = api
        self._value = ""
        self._is_stale = True
        self._basis: object = None
        self._pending = 0
        listen = api.context.hass.bus.async_listen
        self._stops = (
            api.context.home.subscribe(self._on_device),
            listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_event),
            listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._on_event),
            listen(EVENT_STATE_CHANGED, self._on_event, self._may_change_reason),
        )

    def stop(self) -> None:
        """Stop following the API."""
        for stop in self._stops:
            stop()

    def current(self) -> str:
        """Return the revision."""
        context = self.api.context
        basis = (context.options, context.entry.data, context.home.assigned)
        is_changed = self._is_stale or basis != self._basis
        # Nothing announces that a caller's request has given out numbers.
        pending = self._count_pending() if is_changed or self._pending else 0
        if is_changed or pending != self._pending:
            self._value = uuid4().hex
        self._is_stale, self._basis, self._pending = False, basis, pending
        return self._value

    def _count_pending(self) -> int:
        context = self.api.context
        devices = context.home.devices
        keys = automatic_keys(self.api.server)
        without = devices.keys() - keys.keys() - context.home.assigned.keys()
        return sum(context.id_rules.has_id(devices[own]) for own in without)

    def _on_device(self, change: Change) -> None:
        if isinstance(change, Updated):
            new, old = change.device, change.old
            if (new.name, new.capabilities) != (old.name, old.capabilities):
                self._is_stale = True
        elif not isinstance(change, Pressed):
            self._is_stale = True

    @callback
    def _may_change_reason(self, data: EventStateChangedData) -> bool:
        is_changed = _presence(data["old_state"]) != _presence(data["new_state"])
        return is_changed and not self.api.context.exposed.device_of(data["entity_id"])

    @callback
    def _on_event[Data: Mapping[str, Any]](self, _: Event[Data]) -> None:
        self._is_stale = True
