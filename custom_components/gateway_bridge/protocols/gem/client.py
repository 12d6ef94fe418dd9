"""The client for a connected GEM controller."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from functools import partial
import logging
from time import monotonic
from typing import Any, NamedTuple, override

from ...model import (
    HUB_ID,
    READ_ONLY,
    Capability,
    Category,
    Client,
    Device,
    ForbiddenError,
    Identity,
    InvalidReplyError,
    Key,
    Kind,
    NotFoundError,
    Phrase,
    Place,
    RejectedError,
    UnreachableError,
    UnsupportedError,
    Values,
)
from ..common.backoff import Backoff
from ..common.jsonio import as_text, masked
from ..common.refresh import RefreshAfterCommand
from ..common.tasks import Spawn, spawn_logged
from ..common.warn_once import WarnOnce
from . import holdings, wire
from .api import GemApi, read_version

_LOGGER = logging.getLogger(__name__)

TABLES_INTERVAL = 1800.0
"""Seconds between reads of the tables other than `zone`. GEM logs every call."""
TABLES_RETRY = 60.0
"""Seconds before a failed table is read again. The delay doubles with each failure."""

_STATE_FIELDS = ("state", *wire.LEVEL_NAMES, "temperature")
_DIAGNOSTIC_FIELDS = (
    "id",
    "control",
    "subsystem_id",
    "device_id",
    "enabled",
    "online",
    "unit",
    *_STATE_FIELDS,
)


class _Tables(NamedTuple):
    """The rarely read data. It is applied only after the identity check has passed."""

    version: str
    rows: dict[str, wire.Rows]


class GemClient(Client):
    """Polls a controller's zones and sends commands to them.

    An account without the query permission gets only the hub device and the actions.
    """

    poll_interval = timedelta(seconds=30)
    identity: Identity

    def __init__(
        self,
        api: GemApi,
        *,
        spawn: Spawn = spawn_logged,
        temperature_unit: str | None = None,
    ) -> None:
        """Prepare to talk to a controller. The unit is for zones that name none."""
        super().__init__()
        self.api = api
        self._temperature_unit = temperature_unit
        self.identity = Identity()
        self._tables: dict[str, wire.Rows] = {
            "subsystem": {},
            "site_space": {},
            "macro": {},
        }
        self._zones: wire.Rows = {}
        self._seen: dict[int, set[str]] = {}
        self._attributes: tuple[str, ...] | None = None
        self._may_query = True
        self._zones_missing = False
        self._warn_once = WarnOnce(_LOGGER)
        self._tables_due = 0.0
        self._missed_table = False
        self._backoff = Backoff(TABLES_RETRY, TABLES_INTERVAL)
        self._refresher = RefreshAfterCommand(self._read_zones, spawn=spawn)
        self._identity_check = RefreshAfterCommand(self._confirm_identity, spawn=spawn)

    @override
    async def refresh(self) -> None:
        async with self._refresher.turn:
            due = self._tables_due
            self._tables_due = 0
            tables = None
            if reading_tables := monotonic() >= due:
                tables = await self._read_tables()
                due = monotonic() + TABLES_INTERVAL
            elif not self._may_query:
                await read_version(self.api.transport)
            await self._read_zones(tables)
            if self._missed_table:
                self._missed_table = False
                due = min(due, monotonic() + self._backoff.next_delay())
            elif reading_tables:
                self._backoff.reset()
            # A failed poll leaves this at 0, so the next poll reads every table. GEM
            # may have been reconfigured during the outage.
            self._tables_due = due

    @override
    async def close(self) -> None:
        await self._refresher.close()
        await self.api.close()

    @override
    async def set(self, device_id: str, values: Values) -> None:
        device = self.require(device_id)
        device.check(values)
        if device_id == HUB_ID:
            for key in values:
                if key.kind is not Kind.RUN:
                    raise UnsupportedError(
                        Phrase("GEM has no command for {kind}", kind=key.kind)
                    )
                await self.run_macro(key.channel)
            return
        target = {"zone": int(device_id)}
        owner = wire.read_id(self._zones[int(device_id)].get("device_id"))
        if owner is not None:
            target["device"] = owner
        await self._check_before(target)
        for command in wire.write_commands(device, values):
            await self._control("command", target | command)
        if any(device.capabilities[key].readable for key in values):
            await self._refresher.after_command(
                lambda: self._devices.get(device_id) is not device
            )

    async def run_macro(self, macro: str) -> None:
        """Run a macro by its id, its name or its label."""
        await self._identity_check.read()
        macro_id = (
            wire.read_id(macro) if macro.isdigit() else await self._find_macro(macro)
        )
        before = dict(self._devices)
        await self._control(
            "macro", {"macro": macro} if macro_id is None else {"macro_id": macro_id}
        )
        await self._refresher.after_command(lambda: self._devices != before)

    async def send_command(self, command: Mapping[str, Any]) -> Any:
        """Send any command, and return GEM's reply."""
        await self._check_before(command)
        reply = await self._control("command", command)
        await self._refresher.after_command(lambda: True)
        return reply

    async def query(self, table: str, where: Mapping[str, str]) -> list[dict[str, Any]]:
        """Return the rows of any table."""
        await self._identity_check.read()
        return await self.api.rows(table, where)

    @override
    def diagnostics(self) -> dict[str, Any]:
        # Rows can hold device passwords, so mask the values of all unknown fields.
        return {
            "may_query": self._may_query,
            "attributes": self._attributes,
            "subsystems": {
                key: as_text(subsystem.get("name"))
                for key, subsystem in self._tables["subsystem"].items()
            },
            "zones": [masked(row, _DIAGNOSTIC_FIELDS) for row in self._zones.values()],
        }

    async def _confirm_identity(self) -> None:
        """Raise if another controller has taken the address since the last poll."""
        if not self._may_query:
            self._zones_missing = False
            self.identity.require()
            return
        with_macros = not self.identity.known.devices
        seen = await holdings.read(self.api, with_macros=with_macros)
        self.identity.confirm(seen)
        self._zones_missing = bool(self.identity.known.devices) and not seen.devices

    async def _check_before(self, body: Mapping[str, Any]) -> None:
        """Check the controller before a call. Matching macros do not vouch for a zone."""
        await self._identity_check.read()
        if "zone" in body and self._zones_missing:
            raise UnreachableError("it lists no zones to recognise it by")

    async def _control(self, action: str, body: Mapping[str, Any]) -> Any:
        # Check the identity again before repeating a call. A different controller would
        # also refuse the token, and might accept the same username and password.
        return await self.api.control(
            action, body, before_repeat=partial(self._check_before, body)
        )

    async def _find_macro(self, macro: str) -> int | None:
        """Read the macro table, and return the id of the macro with a name or label."""
        rows = wire.by_id(await self.optional_rows("macro")) if self._may_query else {}
        ids = {
            name.casefold(): macro_id
            for field in ("label", "name")
            for macro_id, row in rows.items()
            if (name := as_text(row.get(field)))
        }
        return ids.get(macro.casefold())

    async def _read_tables(self) -> _Tables:
        version = await read_version(self.api.transport)
        rows = {
            table: wire.by_id(await self.optional_rows(table)) for table in self._tables
        }
        self._may_query = True
        return _Tables(version, rows)

    def _apply_tables(self, tables: _Tables) -> None:
        version = tables.version
        self.peer = self.api.transport.peer
        self._tables |= {name: rows for name, rows in tables.rows.items() if rows}
        macros = {
            Key(Kind.RUN, str(macro_id)): Capability(
                writable=True, label=wire.read_label(row)
            )
            for macro_id, row in self._tables["macro"].items()
        }
        self._attributes = None
        self._put(
            Device(
                id=HUB_ID,
                name="GEM",
                category=Category.HUB,
                capabilities={
                    Key(Kind.REACHABLE): READ_ONLY,
                    Key(Kind.VERSION): READ_ONLY,
                    **macros,
                },
                state={Key(Kind.VERSION): version},
                manufacturer="Harness Automation",
                model="GEM controller",
                firmware=version,
            )
        )

    async def optional_rows(self, table: str, **where: str) -> list[dict[str, Any]]:
        """Return the rows of a table, or none if the controller does not give them."""
        try:
            return await self.api.rows(table, where)
        except (ForbiddenError, InvalidReplyError, NotFoundError, RejectedError) as err:
            _LOGGER.debug("Continuing without the %s table: %s", table, err)
            self._missed_table |= isinstance(err, InvalidReplyError | RejectedError)
            return []

    async def _read_zones(self, tables: _Tables | None = None) -> None:
        if not self._may_query:
            self.identity.require()
            return
        try:
            zones = wire.by_id(await self.api.rows("zone"))
        except ForbiddenError:
            self._warn_once(
                "query",
                "The GEM account lacks the query permission, so no zones are shown",
            )
            self._may_query = False
            zones = {}
        if tables is None and not zones.keys() <= self._seen.keys():
            # A new zone's entity type depends on its subsystem, which may be new too.
            tables = await self._read_tables()
        macros = tables.rows["macro"] if tables else {}
        self.identity.check(holdings.of(self.api, zones, macros))
        if tables:
            self._apply_tables(tables)
        await self._add_attributes(zones)
        self._zones = zones
        self._put_all(self._device(zone_id, row) for zone_id, row in zones.items())

    async def _add_attributes(self, zones: wire.Rows) -> None:
        """Fill in the state from the attribute table, for zone rows that have none."""
        bare = {
            key: row
            for key, row in zones.items()
            if row.keys().isdisjoint(_STATE_FIELDS)
        }
        if not bare:
            return
        useful = []
        for name in _STATE_FIELDS if self._attributes is None else self._attributes:
            rows = await self.optional_rows("attribute", name=name)
            for zone_id, value in _zone_attributes(rows, name):
                if zone_id in bare:
                    bare[zone_id][name] = value
                    useful.append(name)
        if self._attributes is None:
            self._attributes = tuple(dict.fromkeys(useful))

    def _device(self, zone_id: int, row: dict[str, Any]) -> Device:
        subsystem = self._related("subsystem", row)
        control = wire.read_control(row, as_text(subsystem.get("name")))
        seen = self._seen.setdefault(zone_id, set())
        seen.update(name for name in _STATE_FIELDS if row.get(name) is not None)
        dims = str(row.get("control")).lower() == wire.DIMMER.name
        if "temperature" in seen and not as_text(row.get("unit")):
            row = row | {"unit": self._temperature_unit}
        capabilities, values = wire.read_zone(control, row, seen, dims)
        room = self._related("site_space", row)
        room_name = wire.read_label(room)
        return Device(
            id=str(zone_id),
            name=wire.read_label(row) or f"Zone {zone_id}",
            category=control.category,
            capabilities=capabilities,
            state=values,
            online=wire.read_flag(row.get("online")) is not False,
            model=as_text(row.get("control")) or wire.read_label(subsystem),
            room=Place(str(room["id"]), room_name) if room_name else None,
        )

    def _related(self, table: str, row: Mapping[str, Any]) -> dict[str, Any]:
        return self._tables[table].get(wire.read_id(row.get(f"{table}_id")) or 0, {})


def _zone_attributes(
    rows: list[dict[str, Any]], name: str
) -> Iterator[tuple[int | None, Any]]:
    for row in rows:
        target = row.get("system_target", row.get("target_type"))
        if str(target).lower() == "zone" and row.get("name", name) == name:
            zone = row.get("target_id", row.get("system_target_id"))
            yield wire.read_id(zone), row.get("value")
