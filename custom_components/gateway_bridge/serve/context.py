"""What Home Assistant provides to the server of a served API."""

import asyncio
from collections import defaultdict
from collections.abc import Coroutine, Mapping
from functools import cache, lru_cache, partial
from ipaddress import ip_address
from typing import Any
from weakref import WeakKeyDictionary

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.network import is_cloud_connection
from homeassistant.helpers.start import async_at_started
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.network import is_local

from ..const import CONF_ALLOW_REMOTE, CONF_CONTRACT, DOMAIN, EVENT_REQUEST_DENIED
from ..exposure.entities import ExposedEntities
from ..exposure.selection import EntitySelection
from ..exposure.supported import SupportedEntities
from ..helpers.registry import entity_reference
from ..helpers.storage import EntryStorage
from ..model import Storage
from ..protocols.common.waiting import wait_briefly
from ..protocols.serving import RequestRecord
from ..protocols.serving.budgets import OVER_BUDGET, Budgets
from ..protocols.serving.id_rules import IdRules
from ..protocols.serving.limits import TokenBucket
from ..protocols.serving.rechecks import CheckedStorage
from .caller_store import CallerStore, SubentryRows
from .entities import ServedEntities
from .history import History
from .id_store import IdStore
from .ids import StableIds
from .journal import Journal
from .withdrawals import async_withdraw

START_WAIT = 5.0
CLOSE_WAIT = 5.0
"""Well within the 10 s that Home Assistant waits for an entry to close."""
DENIAL_EVENTS_PER_MINUTE = 120
"""Further denials go to the history only, so a flood cannot fill the recorder's database."""

_BUDGETS: HassKey[WeakKeyDictionary[ConfigEntry, Budgets]] = HassKey(
    f"{DOMAIN}_budgets"
)
"""Kept outside an entry's runtime data, because a caller can cause a reload."""


@lru_cache(maxsize=256)
def _is_local(address: str) -> bool:
    try:
        return is_local(ip_address(address))
    except ValueError:
        return False


def is_local_call(hass: HomeAssistant, address: str) -> bool:
    """Apply the rule of core's local-only webhooks to the current request."""
    return _is_local(address) and not is_cloud_connection(hass)


class EntryServerContext:
    """Gives a server its entities, storage and history, and the access rule."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        storage: EntryStorage,
        installation: str,
        offer: SupportedEntities,
        id_rules: IdRules | None = None,
    ) -> None:
        """Prepare the context. No entity is exposed until `async_start`."""
        self.hass = hass
        self.entry = entry
        budgets = hass.data.setdefault(_BUDGETS, WeakKeyDictionary())
        self.budgets = budgets.setdefault(entry, Budgets())
        self.storage: Storage = CheckedStorage(storage, self.budgets)
        self.installation = installation
        self.ids = StableIds(hass, entry, storage)
        self.exposed = ExposedEntities(
            hass,
            entry,
            installation=installation,
            via=entry.title,
            offer=offer,
            id_of=self.ids.id_of,
            group_id_of=self.ids.group_id_of,
            has_channel=lambda entity: self.id_store.has_channel(entity),  # noqa: PLW0108
        )
        self.history = History(hass, entry)
        self.record_again = self.history.add_again
        self.journal = Journal(hass, entry, self.storage)
        self.journal.register("withdraw", self._exclude)
        self.id_rules = id_rules or IdRules()
        self.id_store = IdStore(hass, entry, storage, self.journal, self.ids)
        self.home = ServedEntities(self.exposed, self.id_rules, self.id_store.read())
        self.callers = CallerStore(hass, entry, self.journal)
        self._subentries = cache(partial(SubentryRows, entry))
        self._started = asyncio.Event()
        self._running: set[asyncio.Task[Any]] = set()
        self._is_closed = False
        self._denial_events = TokenBucket(DENIAL_EVENTS_PER_MINUTE, 60)
        self._budget_events: defaultdict[str | None, TokenBucket] = defaultdict(
            partial(TokenBucket, 1, 60)
        )

    @property
    def options(self) -> Mapping[str, Any]:
        """Return the entry's options as they are now."""
        return self.entry.options

    @callback
    def async_start(self) -> None:
        """Expose the selected entities once Home Assistant has loaded them all."""
        self.journal.async_replay()

        @callback
        def on_started(_: HomeAssistant) -> None:
            self._started.set()
            self.async_apply_options()
            self.exposed.async_settle()

        self.entry.async_on_unload(async_at_started(self.hass, on_started))

    async def async_close(self) -> None:
        """Stop following entities, and save the history."""
        self._is_closed = True
        # A change of ids that is being saved would start following entities again.
        async with self.id_store.lock:
            self.exposed.async_stop()
        await self._async_wait_for_rows()
        await self.history.async_close()

    async def _async_wait_for_rows(self) -> None:
        """Let the requests in progress reach the history. One may be causing this unload."""
        await asyncio.sleep(0)  # Such a request may not have returned from `run` yet.
        if self._running:
            await asyncio.wait(self._running, timeout=CLOSE_WAIT)
        await asyncio.sleep(0)  # A row is added after its reply has been sent.

    @callback
    def async_apply_options(self) -> None:
        """Expose the entities that the entry's options select."""
        # A change that was being saved during an unload must not start listeners again.
        if self._started.is_set() and not self._is_closed:
            self.exposed.async_pick(EntitySelection.from_options(self.options))

    async def async_wait_for_start(self) -> None:
        """Wait until the entities are exposed."""
        await self._started.wait()

    def subentries(self, kind: str) -> Mapping[str, Mapping[str, Any]]:
        """Return the entry's callers of one subentry type, by id."""
        return self._subentries(kind)

    def admits(self, address: str) -> bool:
        """Tell whether the current request may be answered at all."""
        return is_local_call(self.hass, address) or bool(
            self.options.get(CONF_ALLOW_REMOTE)
        )

    async def wait_until_ready(self) -> bool:
        """Wait briefly for Home Assistant to start, and tell whether it is running."""
        if not self._started.is_set():
            await wait_briefly(self._started, START_WAIT)
        if self.ids.saving:
            await asyncio.shield(self.ids.saving)
        return self._started.is_set() and not self.hass.is_stopping

    def record(self, visit: RequestRecord) -> None:
        """Add a request to the history, and fire an event if it was denied."""
        self.history.add(visit)
        if visit.reason:
            self._fire_denial(visit)

    def _fire_denial(self, visit: RequestRecord) -> None:
        # One event a minute is enough, and leaves the rest for other callers' denials.
        if (
            visit.reason == OVER_BUDGET
            and not self._budget_events[visit.client_id].take()
        ):
            return
        if self._denial_events.take():
            self.hass.bus.async_fire(
                EVENT_REQUEST_DENIED,
                {
                    "contract": self.entry.data[CONF_CONTRACT],
                    "reason": visit.reason,
                    "username": visit.username,
                    "address": visit.address,
                },
            )

    def run[T](self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        """Start a task that an unload waits for."""
        task = self.entry.async_create_task(self.hass, work)
        if not task.done():
            self._running.add(task)
            task.add_done_callback(self._running.discard)
        return task

    async def withdraw(self, device_id: str) -> None:
        """Add a device's entities to the excluded ones, where the user can undo it."""
        first, *others = (
            {"entity": entity_reference(self.hass, entity_id), "entity_id": entity_id}
            for entity_id in self.home.entity_ids(device_id)
        )
        await self.journal.async_make("withdraw", {**first, "others": others})
        with self.home.changing_to(self.home.assigned):
            self.async_apply_options()
            self.exposed.async_settle()

    def _exclude(self, change: Mapping[str, Any]) -> None:
        # The entity may have been renamed since. If a power cut lost its registry
        # entry, use the entity id that was recorded.
        registry = er.async_get(self.hass)
        for one in (change, *change.get("others", ())):
            renamed = er.async_resolve_entity_id(registry, one["entity"])
            async_withdraw(self.hass, self.entry, renamed or one["entity_id"])
