"""Running energy totals, built from the history that a version 2 gateway keeps."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
import logging
from typing import Any, TypedDict
from urllib.parse import quote

import voluptuous as vol

from ...model import (
    Capability,
    GatewayError,
    Key,
    Kind,
    Section,
    Storage,
    UnauthorizedError,
)
from ..jsonio import as_list, as_number, as_text, dig
from ..timestamps import read_time, write_time
from . import wire
from .api import Api

_LOGGER = logging.getLogger(__name__)

_CAPABILITIES = ("power-consumption", "toggle-power-consumption")
_CATCH_UP = timedelta(days=31)
_UNITS_PER_KWH = 100


class Ledger(TypedDict):
    """One meter's total, and the recent intervals that it already includes."""

    total: float
    since: float
    counted: dict[str, float]


_NUMBER = vol.Any(int, float)
_LEDGER = vol.Schema(
    {
        vol.Required("total"): _NUMBER,
        vol.Required("since"): _NUMBER,
        vol.Required("counted"): {vol.Match(r"\d+$"): _NUMBER},
    }
)


@dataclass(frozen=True, slots=True)
class Meter:
    """A device's energy history, or that of one of its channels."""

    serial: str
    key: Key
    capability: Capability
    wire_name: str
    zone: timezone

    @property
    def id(self) -> str:
        """Return the name of its ledger."""
        return f"{self.serial}/{self.key.channel}"


def find_meters(row: Mapping[str, Any]) -> Iterator[Meter]:
    """Yield the meters of a device."""
    for entry in wire.entries(row, *_CAPABILITIES):
        channel = as_text(entry.get("name")) or ""
        hours = as_number(wire.option(entry, "timeZoneOffset")) or 0
        yield Meter(
            str(row["serial_number"]),
            Key(Kind.ENERGY, channel),
            Capability(label=wire.channel_label(row, channel)),
            entry["capability"],
            timezone(timedelta(hours=hours)) if abs(hours) <= 14 else UTC,
        )


def count(ledger: Ledger, intervals: Any, keep_from: float) -> Ledger:
    """Add what each interval has grown by since it was last seen.

    An interval that shrinks or vanishes takes nothing away, so a total never falls.
    """
    total, counted = ledger["total"], dict(ledger["counted"])
    for interval in as_list(intervals):
        start = read_time(dig(interval, "start"))
        usage = as_number(dig(interval, "usage"))
        if start is None or usage is None or start.timestamp() < ledger["since"]:
            continue
        name = str(int(start.timestamp()))
        if (growth := usage - counted.get(name, 0)) > 0:
            total += growth
            counted[name] = usage
    since = max(ledger["since"], keep_from)
    recent = {name: usage for name, usage in counted.items() if int(name) >= since}
    return {"total": total, "since": since, "counted": recent}


class Energy:
    """Keeps a stored total for each meter."""

    def __init__(self, api: Api, storage: Storage) -> None:
        """Open the stored ledgers."""
        self._api = api
        self._ledgers: Section[Ledger] = storage.section("energy", _LEDGER)

    def total(self, meter: Meter) -> float | None:
        """Return a meter's total in kWh, once it has answered."""
        ledger = self._ledgers.data.get(meter.id)
        return None if ledger is None else ledger["total"] / _UNITS_PER_KWH

    async def update(self, meters: Iterable[Meter]) -> None:
        """Query the meters in turn, and save their totals before any is shown."""
        fresh: dict[str, Ledger] = {}
        for meter in meters:
            try:
                fresh[meter.id] = await self._query(meter)
            except UnauthorizedError:
                raise
            except GatewayError as err:
                _LOGGER.debug("No energy history for %s: %s", meter.id, err)
        async with self._ledgers.edit() as ledgers:
            ledgers.update(fresh)

    async def _query(self, meter: Meter) -> Ledger:
        now = datetime.now(meter.zone)
        # Whole days, so that the gateway cuts the same intervals each time. Yesterday
        # is read again because a device may report late.
        midnight = now.replace(hour=0, minute=0, second=0, microsecond=0)
        yesterday = (midnight - timedelta(days=1)).timestamp()
        ledger = self._ledgers.data.get(meter.id) or Ledger(
            total=0, since=midnight.timestamp(), counted={}
        )
        start = max(datetime.fromtimestamp(ledger["since"], UTC), midnight - _CATCH_UP)
        query: dict[str, Any] = {
            "type": "summarize",
            "timeRange": {"start": write_time(start), "end": write_time(now)},
        }
        if meter.key.channel:
            query = {meter.key.channel: query}
        data = await self._api.call(
            "POST",
            f"/devices/{quote(meter.serial, safe='')}/query-state/{meter.wire_name}",
            {"query_state": {meter.wire_name: query}},
        )
        if not isinstance(intervals := dig(data, "electricityIntervals"), list):
            raise GatewayError("the reply has no intervals")
        return count(ledger, intervals, yesterday)
