"""A plug's rules database: reading it as timers, and editing one rule in it.

Firmware and apps have left many variants of the schema behind, with missing tables,
extra columns and numbers stored as text. So this uses plain SQL, and touches only the
rows of one rule for one plug. Everything here blocks.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from io import BytesIO
import sqlite3
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from pywemo.ouimeaux_device.api.rules_db import ALL_TABLES

from ...model import EVERY_DAY, Timer
from ...model.timer import DAY, MAX_OFFSET, SunEvent
from ..common.jsonio import as_number
from ..timers.weekdays import from_mask, from_sunday_first, to_sunday_first

MAX_DATABASE = 2 * 1024 * 1024

_SCHEDULE = "Time Interval"
_BRIDGE_SCHEDULE = "Timer"
_BELKIN_SCHEDULES = {_SCHEDULE, "Simple Switch"}
_KINDS = {"Countdown Rule": "countdown", "Away Mode": "away"}
_DAY_SETS = {0: EVERY_DAY, 8: frozenset(range(5)), 9: frozenset({5, 6})}
_SUN_CODES: Mapping[float, SunEvent] = {-2: SunEvent.SUNRISE, -3: SunEvent.SUNSET}
_ACTIONS: Mapping[float | None, bool] = {0: False, 1: True}
_UNUSED = dict.fromkeys(
    (
        "SensorDuration",
        "Type",
        "Value",
        "Level",
        "OnModeOffset",
        "OffModeOffset",
        "CountdownTime",
    ),
    -1,
) | {"GroupID": 0, "ZBCapabilityStart": "", "ZBCapabilityEnd": ""}
_RULE_TABLES = (
    "RULES",
    "RULEDEVICES",
    "TARGETDEVICES",
    "DEVICECOMBINATION",
    "BLOCKEDRULES",
    "RULESNOTIFYMESSAGE",
    "SENSORNOTIFICATION",
)
_RULE = "CAST(RuleID AS INTEGER) = :rule"
_OWN = f"{_RULE} AND DeviceID = :udn COLLATE NOCASE"

type _Row = Mapping[str, Any]


def on_the_minute(timer: Timer) -> Timer:
    """Round a timer's times down to minutes. Plugs use seconds to mark sun rules."""

    def floor(seconds: int | None) -> int | None:
        return None if seconds is None else min(seconds, DAY - 60) // 60 * 60

    return replace(timer, start=floor(timer.start), end=floor(timer.end)).checked()


class Rules:
    """One plug's database, in memory."""

    def __init__(self, udn: str, archive: bytes | None) -> None:
        """Open a downloaded archive, or an empty database. Raise if it is invalid."""
        self._udn = udn
        self._file_name = "temppluginRules.db"
        self._db = sqlite3.connect(":memory:")
        self._db.text_factory = lambda raw: raw.decode(errors="replace")
        try:
            if archive is None:
                tables: list[Any] = ALL_TABLES  # Not typed in pywemo.
                for table in tables:
                    table.create_sqlite_table_from_row_schema(self._db.cursor())
            else:
                self._unpack(archive)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Free the database."""
        self._db.close()

    def pack(self) -> bytes:
        """Return the database as an archive."""
        self._db.commit()
        archive = BytesIO()
        with ZipFile(archive, "w", ZIP_DEFLATED) as files:
            files.writestr(self._file_name, self._db.serialize())
        return archive.getvalue()

    def timers(self) -> tuple[Timer, ...]:
        """Return this plug's rules as timers, except long-press rules."""
        timers: dict[int, Timer] = {}
        for rule in self._rows("SELECT * FROM RULES"):
            rule_id = as_number(rule.get("ruleid"))
            if rule_id is None or rule.get("type") == "Long Press":
                continue
            if rows := self._own_rows(int(rule_id)):
                timers[int(rule_id)] = _read(int(rule_id), rule, rows)
        return tuple(timers[rule_id] for rule_id in sorted(timers))

    def add(self, timer: Timer, above: int) -> int:
        """Add a rule with an id greater than `above`, and return the id."""
        # Avoid ids used in any table, or a leftover row would become part of the new
        # rule.
        tables = [table for table in _RULE_TABLES if self._has(table, "RuleID")]
        rule_id = (
            max([above, *(self._highest(table, "RuleID") for table in tables)]) + 1
        )
        self._insert(
            "RULES",
            {
                "RuleID": rule_id,
                "Name": timer.name,
                "Type": _SCHEDULE,
                "RuleOrder": 0,
                "StartDate": "12201982",
                "EndDate": "07301982",
                "State": str(int(timer.enabled)),
                "Sync": "NOSYNC",
            },
        )
        self._add_days(rule_id, timer, _UNUSED)
        return rule_id

    def add_long_press_target(self, target: str) -> bool:
        """Have a long press also switch a device. Return whether anything changed."""
        before = self._db.total_changes
        rule_ids = [
            int(rule_id)
            for rule in self._rows("SELECT * FROM RULES WHERE Type = 'Long Press'")
            if (rule_id := as_number(rule.get("ruleid"))) is not None
            and as_number(rule.get("state")) == 1
            and self._own_rows(int(rule_id))
        ]
        rule_id = rule_ids[0] if rule_ids else self._add_long_press()
        self._db.execute(
            "CREATE TABLE IF NOT EXISTS TARGETDEVICES(TargetDevicesPK INTEGER PRIMARY KEY"
            " AUTOINCREMENT, RuleID INTEGER, DeviceID, DeviceIndex INTEGER)"
        )
        targets = self._rows(f"SELECT * FROM TARGETDEVICES WHERE {_RULE}", rule_id)
        if all(row.get("deviceid") != target for row in targets):
            self._insert(
                "TARGETDEVICES",
                {"RuleID": rule_id, "DeviceID": target, "DeviceIndex": len(targets)},
            )
        return self._db.total_changes != before

    def _add_long_press(self) -> int:
        """Add a rule that toggles its targets, with the values that pywemo writes."""
        rule_id = self.add(
            Timer(
                id=0,
                name="Long Press Rule",
                start=60,
                start_action=True,
                days=EVERY_DAY,
            ),
            above=0,
        )
        self._rows(f"UPDATE RULES SET Type = 'Long Press' WHERE {_RULE}", rule_id)
        self._rows(
            "UPDATE RULEDEVICES SET DayID = -1, RuleDuration = 86340, StartAction = 2.0,"
            f" EndTime = 86400 WHERE {_OWN}",
            rule_id,
        )
        return rule_id

    def change(self, old: Timer, new: Timer) -> None:
        """Write what differs between two versions of a rule."""
        changes = {}
        if new.name != old.name:
            changes["Name"] = new.name
        if new.enabled != old.enabled:
            changes["State"] = str(int(new.enabled))
        if replace(new, name=old.name, enabled=old.enabled) != old:
            changes["Type"] = _SCHEDULE
            first = self._own_rows(old.id)[0]
            self._rows(f"DELETE FROM RULEDEVICES WHERE {_OWN}", old.id)
            self._add_days(old.id, new, first)
        for column, value in changes.items():
            self._db.execute(
                f"UPDATE RULES SET {column} = :value WHERE {_RULE}",
                {"value": value, "rule": old.id},
            )

    def delete(self, rule_id: int) -> None:
        """Remove this plug from a rule. Delete the rule if no other plug uses it."""
        self._rows(f"DELETE FROM RULEDEVICES WHERE {_OWN}", rule_id)
        shared = self._rows(f"SELECT 1 FROM RULEDEVICES WHERE {_RULE}", rule_id)
        if self._columns("TARGETDEVICES"):
            self._rows(
                f"DELETE FROM TARGETDEVICES WHERE {_OWN if shared else _RULE}", rule_id
            )
        if not shared:
            self._rows(f"DELETE FROM RULES WHERE {_RULE}", rule_id)

    def _unpack(self, archive: bytes) -> None:
        with ZipFile(BytesIO(archive)) as files:
            [self._file_name] = files.namelist()
            with files.open(self._file_name) as file:
                content = file.read(MAX_DATABASE + 1)
        if len(content) > MAX_DATABASE:
            raise ValueError("the database is too large")
        if not content:
            raise ValueError("the database is empty")
        self._db.deserialize(content)
        if self._db.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise ValueError("the database is corrupt")

    def _rows(self, sql: str, rule_id: int = 0) -> list[_Row]:
        cursor = self._db.execute(sql, {"rule": rule_id, "udn": self._udn})
        names = [column[0].lower() for column in cursor.description or ()]
        return [dict(zip(names, row, strict=True)) for row in cursor]

    def _own_rows(self, rule_id: int) -> list[_Row]:
        return self._rows(f"SELECT * FROM RULEDEVICES WHERE {_OWN}", rule_id)

    def _columns(self, table: str) -> list[str]:
        return [row["name"] for row in self._rows(f"PRAGMA table_info({table})")]

    def _has(self, table: str, column: str) -> bool:
        return column.lower() in map(str.lower, self._columns(table))

    def _highest(self, table: str, column: str) -> int:
        sql = f"SELECT MAX(CAST({column} AS INTEGER)) FROM {table}"
        return int(self._db.execute(sql).fetchone()[0] or 0)

    def _insert(self, table: str, values: _Row) -> None:
        given = {name.lower(): value for name, value in values.items()}
        columns = [column for column in self._columns(table) if column.lower() in given]
        names = ", ".join('"' + column.replace('"', '""') + '"' for column in columns)
        self._db.execute(
            f"INSERT INTO {table} ({names}) VALUES ({', '.join('?' * len(columns))})",
            [given[column.lower()] for column in columns],
        )

    def _add_days(self, rule_id: int, timer: Timer, template: _Row) -> None:
        start = timer.start or 0
        end = start if timer.end is None else timer.end
        end_action = -1.0 if timer.end_action is None else float(timer.end_action)
        day_ids = [key for key, days in _DAY_SETS.items() if days == timer.days]
        for day_id in day_ids or sorted(to_sunday_first(day) + 1 for day in timer.days):
            row = {
                "RuleID": rule_id,
                "DeviceID": self._udn,
                "DayID": day_id,
                "StartTime": start,
                "EndTime": end,
                "RuleDuration": (end - start) % DAY,
                "StartAction": float(bool(timer.start_action)),
                "EndAction": end_action,
            }
            if self._has("RULEDEVICES", "RuleDevicePK"):
                row["RuleDevicePK"] = self._highest("RULEDEVICES", "RuleDevicePK") + 1
            self._insert("RULEDEVICES", {**template, **row})


def _days(rule_type: Any, rows: Iterable[_Row]) -> frozenset[int]:
    days: set[int] = set()
    for row in rows:
        day_id = as_number(row.get("dayid"))
        if day_id is None:
            continue
        if rule_type == _BRIDGE_SCHEDULE:
            days |= from_mask(int(day_id))
        elif 1 <= day_id <= 7:
            days.add(from_sunday_first(int(day_id) - 1))
        else:
            days |= _DAY_SETS.get(int(day_id), frozenset())
    return frozenset(days)


def _times(row: _Row) -> tuple[float | None, bool | None, float | None, bool | None]:
    """Return a row's start and end, each with its action."""
    start = as_number(row.get("starttime"))
    end = as_number(row.get("endtime"))
    duration = as_number(row.get("ruleduration"))
    if end in {None, -1, 0} and start is not None and duration and duration > 0:
        end = (start + duration) % DAY
    end_action = _ACTIONS.get(as_number(row.get("endaction")))
    start_action = _ACTIONS.get(as_number(row.get("startaction")))
    return start, start_action, None if end_action is None else end, end_action


def _is_sun_mark(seconds: float | None, rule_type: Any) -> bool:
    """Return whether a time is negative, or in Belkin's rules not a whole minute."""
    return seconds is not None and (
        seconds < 0 or bool(seconds % 60 and rule_type in _BELKIN_SCHEDULES)
    )


def _sun_fields(rule_type: Any, row: _Row) -> dict[str, Any]:
    """Return the start and end of a sun rule, or nothing if they are not clear.

    A marked time of day is the sun's time when the rule was written, so it is a sunrise
    if it is before noon.
    """
    start, _, end, end_action = _times(row)
    if end_action is not None and (
        end is None
        # An end that is worked out from the duration inherits the start's mark.
        or (end != as_number(row.get("endtime")) and _is_sun_mark(start, rule_type))
    ):
        return {}
    fields: dict[str, Any] = {}
    for edge, seconds, offset in (
        ("start", start, "onmodeoffset"),
        ("end", end, "offmodeoffset"),
    ):
        if seconds is None:
            continue
        if not (0 <= seconds <= DAY or seconds in _SUN_CODES):
            return {}
        if _is_sun_mark(seconds, rule_type):
            by_time = SunEvent.SUNRISE if seconds < DAY / 2 else SunEvent.SUNSET
            minutes = round((as_number(row.get(offset)) or 0) / 60)
            if abs(minutes) > MAX_OFFSET:
                return {}
            fields[f"{edge}_sun"] = _SUN_CODES.get(seconds, by_time)
            fields[f"{edge}_offset"] = minutes
        else:
            fields[edge] = int(seconds)
    return fields if fields.keys() & {"start_sun", "end_sun"} else {}


def _read(rule_id: int, rule: _Row, rows: list[_Row]) -> Timer:
    rule_type = rule.get("type")
    first = rows[0]
    start, start_action, end, end_action = _times(first)
    days = _days(rule_type, rows)
    duration = as_number(first.get("ruleduration")) if end_action is not None else 0
    marks = [mark for mark in (start, end, max(duration or 0, 0)) if mark is not None]
    is_uniform = len(set(map(_times, rows))) == 1 and start is not None
    is_complete = is_uniform and bool(days) and start_action is not None
    has_times = is_uniform and all(0 <= mark <= DAY for mark in marks)
    kind = _KINDS.get(str(rule_type), "other")
    if rule_type in {*_BELKIN_SCHEDULES, _BRIDGE_SCHEDULE}:
        if any(_is_sun_mark(mark, rule_type) for mark in marks):
            kind = "sun"
        elif is_complete and has_times and (end is None) == (end_action is None):
            kind = "timer"
    fields: dict[str, Any] = {}
    if kind == "sun":
        fields = _sun_fields(rule_type, first) if is_complete else {}
    elif kind == "countdown":
        seconds = as_number(first.get("countdowntime")) or 0
        fields = {"countdown": int(seconds) if 0 < seconds <= DAY else None}
    elif has_times and kind != "other":
        fields = {"start": int(start or 0), "end": None if end is None else int(end)}
    return Timer(
        id=rule_id,
        name=str(rule.get("name") or f"Rule {rule_id}"),
        start_action=start_action,
        end_action=end_action,
        days=days,
        enabled=as_number(rule.get("state")) == 1,
        editable=kind == "timer",
        kind=kind,
        start=fields.pop("start", None),
        **fields,
    )
