"""Running energy totals, built from the history that a version 2 gateway keeps."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
import logging
from typing import Any
from urllib.parse import quote

import voluptuous as vol

from ...model import (
    Capability,
    ErrorCode,
    GatewayError,
    Key,
    Kind,
    RejectedError,
    Section,
    Storage,
    UnauthorizedError,
)
from ..common.jsonio import as_number, as_text, dig
from ..common.timestamps import write_time
from . import wire
from .api import IHostApi
from .ledger import COMPARED, DAY, HOUR, MINUTE, Ledger, count

_LOGGER = logging.getLogger(__name__)

_CAPABILITIES = ("power-consumption", "toggle-power-consumption")
_WRONG_CLOCK = 180 * DAY
"""A longer gap between two readings, either way, means that the clock has been set."""
_CATCH_UP = 31 * DAY
_UNITS_PER_KWH = 100


_NUMBER = vol.Any(int, float)
_LEDGER = vol.Schema(
    {
        vol.Required("total"): _NUMBER,
        vol.Required("since"): _NUMBER,
        vol.Required("counted"): {vol.Match(r"\d+$"): _NUMBER},
        vol.Optional("read"): _NUMBER,
        vol.Optional("step"): vol.All(int, vol.Range(min=MINUTE)),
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
    resolution: int = HOUR
    """The length of one interval in seconds, as the meter declares it."""

    @property
    def id(self) -> str:
        """Return the key under which the meter's ledger is stored."""
        return f"{self.serial}/{self.key.channel}"


def find_meters(row: Mapping[str, Any]) -> Iterator[Meter]:
    """Yield the meters of a device."""
    for entry in wire.entries(row, *_CAPABILITIES):
        channel = as_text(entry.get("name")) or ""
        hours = as_number(wire.option(entry, "timeZoneOffset")) or 0
        seconds = as_number(wire.option(entry, "resolution")) or 0
        yield Meter(
            str(row["serial_number"]),
            Key(Kind.ENERGY, channel),
            Capability(label=wire.channel_label(row, channel)),
            entry["capability"],
            timezone(timedelta(hours=hours)) if abs(hours) <= 14 else UTC,
            round(seconds) if MINUTE <= seconds <= _CATCH_UP else HOUR,
        )


class EnergyTotals:
    """Keeps a stored total for each meter."""

    def __init__(self, api: IHostApi, storage: Storage) -> None:
        """Open the stored ledgers."""
        self._api = api
        self._ledgers: Section[Ledger] = storage.section("energy", _LEDGER)

    def total(self, meter: Meter) -> float | None:
        """Return a meter's total in kWh, or None until its first successful query."""
        ledger = self._ledgers.data.get(meter.id)
        return None if ledger is None else ledger["total"] / _UNITS_PER_KWH

    async def update(self, meters: Iterable[Meter]) -> None:
        """Query each meter, then save the totals. They show only once saved."""
        fresh: dict[str, Ledger] = {}
        for meter in meters:
            try:
                fresh[meter.id] = await self._query(meter)
            except UnauthorizedError:
                raise
            except GatewayError as err:
                _LOGGER.debug("No energy history for %r: %s", meter.id, err)
        async with self._ledgers.edit() as ledgers:
            ledgers.update(fresh)

    async def _query(self, meter: Meter) -> Ledger:
        now = datetime.now(meter.zone)
        midnight = now.replace(hour=0, minute=0, second=0, microsecond=0).timestamp()
        new = Ledger(total=0, since=midnight, counted={})
        old = self._ledgers.data.get(meter.id) or new
        if abs(now.timestamp() - old.get("read", old["since"])) <= _WRONG_CLOCK:
            return await self._count(meter, old, midnight, now)
        # The old intervals cannot be compared with the new ones, so start again from
        # the same total.
        new = await self._count(meter, new, midnight, now)
        new["total"] = old["total"]
        return new if "read" in new or not old["total"] else old

    async def _count(
        self, meter: Meter, ledger: Ledger, midnight: float, now: datetime
    ) -> Ledger:
        start, end = _range(ledger, meter.resolution, midnight, now.timestamp())
        try:
            intervals = await self._fetch_intervals(meter, start, end)
        except RejectedError as err:
            if err.code != ErrorCode.IHOST_BAD_PARAMETERS:
                raise
            # Some gateways may refuse a range that ends in the future, so try again
            # with one that ends now.
            intervals = await self._fetch_intervals(meter, start, now.timestamp())
        # Yesterday is read again because a device may report late.
        return count(
            ledger,
            intervals,
            midnight - DAY,
            resolution=meter.resolution,
            now=now.timestamp(),
        )

    async def _fetch_intervals(
        self, meter: Meter, start: float, end: float
    ) -> list[Any]:
        first, last = (
            write_time(datetime.fromtimestamp(at, UTC)) for at in (start, end)
        )
        query: dict[str, Any] = {
            "type": "summarize",
            "timeRange": {"start": first, "end": last},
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
        return intervals


def _range(
    ledger: Ledger, resolution: int, midnight: float, now: float
) -> tuple[float, float]:
    """Return the time range to query: whole intervals, including the current one.

    A gateway divides the range into intervals from its start or from its end. The range
    is aligned so that the intervals are the same in every reply, even after the meter's
    time zone has changed.
    """
    step = ledger.get("step", resolution)
    anchor = midnight
    if "read" in ledger:
        anchor = max(map(int, ledger["counted"]), default=midnight)
    # Until a reply has shown how long the intervals are, they may be whole days.
    longest = ledger.get("step", max(step, DAY))
    start = max(min(ledger["since"], now - COMPARED * longest), midnight - _CATCH_UP)
    # Include two more intervals, in case the reply's times are off by one interval.
    start -= 2 * step
    # Start one second early. If the range starts exactly on one of its hours, the
    # vendor's add-on answers from a cache in which the current hour never grows.
    return start - (start - anchor) % step - 1, now - (now - anchor) % step + step
