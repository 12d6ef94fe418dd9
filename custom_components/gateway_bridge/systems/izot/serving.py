"""The served IzoT API in Home Assistant: its accounts, and wink and poll requests."""

from collections.abc import Mapping
from itertools import chain
from typing import Any, override

import voluptuous as vol

from homeassistant.components.button import ButtonDeviceClass
from homeassistant.const import Platform
from homeassistant.helpers import entity_registry as er, selector
from homeassistant.helpers.entity_component import async_update_entity
from homeassistant.helpers.typing import VolDictType

from ...exposure.command import async_command
from ...helpers.tasks import entry_spawn
from ...model import Key, Kind, UnsupportedError
from ...protocols.izot.server import IzotIds, IzotServer, carries
from ...protocols.izot.server.access import IS_STAFF, READ_ONLY
from ...protocols.izot.server.catalog import MAX_NAME
from ...protocols.serving import current_call
from ...protocols.serving.accounts import IS_ACTIVE, SUBENTRY
from ...serve.account_flow import AccountFlow
from ...serve.context import EntryServerContext
from ...serve.contract import Contract


class IzotHooks:
    """Identifies devices, updates entities, and stores users as config subentries."""

    def __init__(self, host: EntryServerContext) -> None:
        """Set up the hooks for one served API."""
        self._context = host
        self._hass = host.hass
        self._spawn = entry_spawn(host.hass, host.entry)
        self._polling: set[str] = set()
        # Release 0.1.0 wrote accounts to the journal under this name.
        host.journal.register("account", self._put_account)

    async def wink(self, device_id: str, caller: str) -> None:
        """Press the identify button of the first entity whose device has one."""
        registry = er.async_get(self._hass)
        own = map(registry.async_get, self._context.home.entity_ids(device_id))
        for entry in chain.from_iterable(
            er.async_entries_for_device(registry, known.device_id)
            for known in own
            if known and known.device_id
        ):
            if (entry.domain, entry.original_device_class) == (
                Platform.BUTTON,
                ButtonDeviceClass.IDENTIFY,
            ) and self._claim(entry.entity_id):
                press = {Key(Kind.RUN): True}
                await async_command(
                    self._hass,
                    entry.entity_id,
                    press,
                    caller=caller,
                    via=self._context.entry.title,
                )
                return
        raise UnsupportedError("This device cannot wink.")

    def _claim(self, button_id: str) -> bool:
        """Return whether the caller may press a button, and hold it to that.

        A scoped caller needs the button in its scope. For others it need not be exposed.
        """
        call = current_call()
        if call is None or call.who.rights.scope is None:
            return True
        button = self._context.home.device_of(button_id)
        if button is None or button.id not in call.entities.devices:
            return False
        call.target(button.id)
        return True

    async def poll(self, device_id: str) -> None:
        """Start an update of each entity of a device."""
        for entity_id in self._context.home.entity_ids(device_id):
            self._start_update(entity_id)

    def _start_update(self, entity_id: str) -> None:
        if entity_id not in self._polling:
            self._polling.add(entity_id)
            task = self._spawn(
                async_update_entity(self._hass, entity_id), f"update of {entity_id}"
            )
            task.add_done_callback(lambda _: self._polling.discard(entity_id))

    async def store_account(
        self, account_id: str | None, data: Mapping[str, Any] | None
    ) -> str:
        """Add, change or delete an account."""
        async with self._context.callers.lock:
            return await self._context.callers.async_put(SUBENTRY, account_id, data)

    def _put_account(self, change: Mapping[str, Any]) -> None:
        self._context.callers.async_put_now(SUBENTRY, change["id"], change["data"])


class IzotAccountFlow(AccountFlow):
    """Adds or changes an account, which can be staff, read-only or inactive."""

    max_username = MAX_NAME

    @override
    def fields(self) -> VolDictType:
        defaults = {IS_STAFF: False, READ_ONLY: False, IS_ACTIVE: True}
        return {
            vol.Optional(name, default=default): selector.BooleanSelector()
            for name, default in defaults.items()
        }


def _create_server(context: EntryServerContext) -> IzotServer:
    spawn = entry_spawn(context.hass, context.entry)
    return IzotServer(context, IzotHooks(context), spawn=spawn)


_NEW_DOMAINS = ("climate", "lock", "number", "input_number", "select", "input_select")

CONTRACT = Contract(
    title="IzoT API",
    create=_create_server,
    carries=carries,
    id_rules=IzotIds(),
    domains=(
        *("light", "switch", "input_boolean", "fan", "cover", "valve"),
        *("sensor", "binary_sensor", "script", "scene", "button", "input_button"),
        *_NEW_DOMAINS,
    ),
    new_domains=_NEW_DOMAINS,
    new_caller=lambda: {IS_STAFF: True, READ_ONLY: False, IS_ACTIVE: True},
    list_paths=("/api/devices/", "/api/datapoints/"),
    first_call="/api/",
    subentries={SUBENTRY: IzotAccountFlow},
)
