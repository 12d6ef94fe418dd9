"""A plug's rules: one zipped SQLite file, only ever replaced whole.

- Read with ``rows(table, **where)`` and ``dump()``. ``archive`` is the zip itself (None
  without rules), ``version`` its number, ``stores`` the count of accepted uploads.
- Write with ``add(...)``, ``add_belkin_rules()`` and ``execute(sql, *values)``.
- Spoil with ``make_odd(kind)``, ``corrupt(part)`` and ``oversize()``.
- ``download_status`` fails the download with that HTTP status. ``on_store`` is "keep",
  "refuse" (which is still HTTP 200) or "lose" (which claims success).
"""

import base64
from contextlib import closing, contextmanager
import io
import random
import sqlite3
import zipfile

FILE_NAME = "temppluginRules.db"
OTHER_PLUG = "uuid:Socket-1_0-221500K0199999"
HOUR = 3600
DAY = 24 * HOUR
DAILY, SUNDAY, MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY, SATURDAY = range(8)
WEEKDAYS = 8
WEEKEND = 9
NO_DAY = -1

KEY = "INTEGER PRIMARY KEY AUTOINCREMENT"
TABLES = {
    "RULES": """RuleID PRIMARY KEY, Name TEXT NOT NULL, Type TEXT NOT NULL,
        RuleOrder INTEGER, StartDate TEXT, EndDate TEXT, State TEXT, Sync INTEGER""",
    "RULEDEVICES": f"""RuleDevicePK {KEY}, RuleID INTEGER, DeviceID TEXT,
        GroupID INTEGER, DayID INTEGER, StartTime INTEGER, RuleDuration INTEGER,
        StartAction REAL, EndAction REAL, SensorDuration INTEGER, Type INTEGER,
        Value INTEGER, Level INTEGER, ZBCapabilityStart TEXT, ZBCapabilityEnd TEXT,
        OnModeOffset INTEGER, OffModeOffset INTEGER, CountdownTime INTEGER,
        EndTime INTEGER""",
    "TARGETDEVICES": f"""TargetDevicesPK {KEY}, RuleID INTEGER, DeviceID TEXT,
        DeviceIndex INTEGER""",
    "LOCATIONINFO": f"""LocationPk {KEY}, cityName TEXT, countryName TEXT,
        latitude TEXT, longitude TEXT, countryCode TEXT, region TEXT""",
    "DEVICECOMBINATION": f"""DeviceCombinationPK {KEY}, RuleID INTEGER, SensorID TEXT,
        SensorGroupID INTEGER, DeviceID TEXT, DeviceGroupID INTEGER""",
    "GROUPDEVICES": f"GroupDevicePK {KEY}, GroupID INTEGER, DeviceID TEXT",
    "BLOCKEDRULES": f"Primarykey {KEY}, ruleId TEXT",
    "RULESNOTIFYMESSAGE": f"""RuleID {KEY}, NotifyRuleID INTEGER, Message TEXT,
        Frequency INTEGER""",
    "SENSORNOTIFICATION": f"""SensorNotificationPK {KEY}, RuleID INTEGER,
        NotifyRuleID INTEGER, NotificationMessage TEXT, NotificationDuration INTEGER""",
}
UNUSED = dict.fromkeys(
    ("SensorDuration", "Type", "Value", "Level", "OnModeOffset", "OffModeOffset"), -1
) | {"CountdownTime": -1, "GroupID": 0, "ZBCapabilityStart": "", "ZBCapabilityEnd": ""}

_DEVICE_COLUMNS = [column.split()[0] for column in TABLES["RULEDEVICES"].split(",")]
_UNTYPE = f"""
    ALTER TABLE RULEDEVICES RENAME TO OLD;
    CREATE TABLE RULEDEVICES({", ".join(_DEVICE_COLUMNS)});
    INSERT INTO RULEDEVICES SELECT * FROM OLD;
    DROP TABLE OLD;"""
_AS_TEXT = ", ".join(f"{name} = CAST({name} AS TEXT)" for name in _DEVICE_COLUMNS)
ODD_SCHEMAS = {
    "missing_tables": "".join(f"DROP TABLE {name};" for name in list(TABLES)[2:]),
    "extra_columns": """
        ALTER TABLE RULES ADD COLUMN Icon TEXT; UPDATE RULES SET Icon = 'sun';
        ALTER TABLE RULEDEVICES ADD COLUMN ProductName TEXT;
        UPDATE RULEDEVICES SET ProductName = 'Plug';""",
    "text_numbers": f"""{_UNTYPE} UPDATE RULEDEVICES SET {_AS_TEXT};
        UPDATE RULES SET RuleID = CAST(RuleID AS TEXT);""",
    "empty_numbers": "UPDATE RULES SET RuleOrder = '';"
    "UPDATE RULEDEVICES SET SensorDuration = '', Level = '', Value = '';",
    "null_keys": f"""{_UNTYPE} UPDATE RULEDEVICES SET RuleDevicePK = NULL;
        INSERT INTO RULES(RuleID, Name, Type) VALUES (NULL, 'Lost', 'Away Mode');""",
    "orphan_rows": """INSERT INTO RULEDEVICES(RuleID, DeviceID, DayID, StartTime)
        SELECT max(RuleID) + 1, DeviceID, 0, 60 FROM RULEDEVICES;""",
}


def _pack(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(FILE_NAME, content)
    return packed.getvalue()


def _unpack(packed):
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        if archive.namelist() != [FILE_NAME]:
            raise ValueError(f"The archive must hold {FILE_NAME} alone")
        return archive.read(FILE_NAME)


@contextmanager
def _opened(packed):
    with closing(sqlite3.connect(":memory:", autocommit=True)) as db:
        db.row_factory = sqlite3.Row
        if packed:
            db.deserialize(_unpack(packed))
        else:
            for name, columns in TABLES.items():
                db.execute(f"CREATE TABLE {name}({columns})")
        yield db


def _insert(db, table, **row):
    marks = ", ".join("?" * len(row))
    db.execute(
        f"INSERT INTO {table}({', '.join(row)}) VALUES ({marks})", [*row.values()]
    )


class Rules:
    """The rules database of one plug."""

    def __init__(self, udn):
        """Start without rules."""
        self.udn = udn
        self.archive = None
        self.version = 0
        self.stores = 0
        self.download_status = None
        self.on_store = "keep"

    def rows(self, table, **where):
        """Return a table's rows whose columns equal these values, as dictionaries."""
        with _opened(self.archive) as db:
            rows = [dict(row) for row in db.execute(f"SELECT * FROM {table}")]
        return [row for row in rows if all(row[k] == v for k, v in where.items())]

    def dump(self):
        """Return the rows of every table, by table name."""
        names = (row["name"] for row in self.rows("sqlite_master", type="table"))
        return {name: self.rows(name) for name in names if name != "sqlite_sequence"}

    def execute(self, sql, *values):
        """Change the database as another app would."""
        with self._editing() as db:
            db.execute(sql, values)

    def add(
        self,
        name,
        kind="Time Interval",
        *,
        start=7 * HOUR,
        end=None,
        actions=None,
        days=(DAILY,),
        devices=None,
        enabled=True,
        **columns,
    ):
        """Add a rule and return its id. By default it is on at start, off at end."""
        actions = actions or (1, -1 if end is None else 0)
        end = start if end is None else end
        row = UNUSED | {
            "StartTime": start,
            "EndTime": end,
            "RuleDuration": (end - start) % DAY,
            "StartAction": actions[0],
            "EndAction": actions[1],
        }
        with self._editing() as db:
            [last] = db.execute("SELECT max(0 + RuleID) FROM RULES").fetchone()
            rule_id = (last or 0) + 1
            _insert(
                db,
                "RULES",
                RuleID=rule_id,
                Name=name,
                Type=kind,
                RuleOrder=rule_id - 1,
                StartDate="12201982",
                EndDate="07301982",
                State=str(int(enabled)),
                Sync="NOSYNC",
            )
            for device in devices or [self.udn]:
                for day in days:
                    keys = {"RuleID": rule_id, "DeviceID": device, "DayID": day}
                    _insert(db, "RULEDEVICES", **keys | row | columns)
        return rule_id

    def add_belkin_rules(self):
        """Add each kind of rule that other apps create. Return their ids by kind."""
        add = self.add
        ids = {
            "interval": add("Mornings", end=8 * HOUR, days=[WEEKDAYS]),
            "overnight": add(
                "Cheap rate", start=23 * HOUR, end=5 * HOUR, days=[MONDAY, THURSDAY]
            ),
            "no_end": add("Bedtime", start=22 * HOUR, actions=(0, -1), enabled=False),
            "sunset": add("Dusk", start=18 * HOUR + 2, end=22 * HOUR, OnModeOffset=900),
            "sunrise": add("Dawn", start=-2, end=9 * HOUR, days=[WEEKEND]),
            "countdown": add(
                "Auto-off", "Countdown Rule", start=0, end=DAY - 60, CountdownTime=1800
            ),
            "away": add("Holiday", "Away Mode", start=19 * HOUR, end=23 * HOUR),
            "long_press": add(
                "Long press",
                "Long Press",
                start=60,
                end=DAY,
                actions=(2, -1),
                days=[NO_DAY],
            ),
            "unknown": add("Hall motion", "Motion Controlled", SensorDuration=300),
            # Open Wemo keeps a day mask in DayID, so this 8 is Wednesday.
            "bridge": add(
                "Bin night",
                "Timer",
                start=20 * HOUR,
                end=DAY,
                actions=(1, -1),
                days=[8],
            ),
            "shared": add(
                "Both lamps",
                start=17 * HOUR,
                end=21 * HOUR,
                days=[SATURDAY],
                devices=[self.udn, OTHER_PLUG],
            ),
            "other_plug": add("Fish tank", end=19 * HOUR, devices=[OTHER_PLUG]),
        }
        with self._editing() as db:
            target = {"DeviceID": OTHER_PLUG, "DeviceIndex": 0}
            _insert(db, "TARGETDEVICES", RuleID=ids["long_press"], **target)
            place = {"latitude": "51.48", "longitude": "0.0", "countryCode": "GB"}
            _insert(db, "LOCATIONINFO", cityName="Greenwich", **place)
        return ids

    def make_odd(self, kind):
        """Rewrite the rules added so far with one of the ODD_SCHEMAS."""
        with self._editing() as db:
            db.executescript(ODD_SCHEMAS[kind])

    def corrupt(self, part="database"):
        """Truncate the archive ("zip"), or put an invalid file in it ("database")."""
        packed = _pack(b"This is not SQLite. " * 100)
        self.archive = {"database": packed, "zip": packed[:40]}[part]

    def replace_bytes(self, old, new):
        """Damage the database file in one place."""
        self.archive = _pack(_unpack(self.archive).replace(old, new))

    def oversize(self, megabytes=20, *, compressible=True):
        """Pad the database; if compressible, its zip stays small."""
        size = megabytes << 20
        padding = bytes(size) if compressible else random.Random(0).randbytes(size)
        with self._editing() as db:
            db.execute("CREATE TABLE PADDING(Data BLOB)")
            _insert(db, "PADDING", Data=padding)

    def store(self, version, body):
        """Handle an upload, and return whether the plug reports success."""
        if self.on_store != "keep":
            return self.on_store == "lose"
        if not (body.startswith("<![CDATA[") and body.endswith("]]>")):
            return False
        try:
            packed = base64.b64decode(body[9:-3], validate=True)
            _unpack(packed)
            with _opened(packed) as db:
                db.execute("SELECT * FROM RULES, RULEDEVICES LIMIT 1")
        except ValueError, zipfile.BadZipFile, sqlite3.Error:
            return False
        self.archive = packed
        self.version = version
        self.stores += 1
        return True

    @contextmanager
    def _editing(self):
        with _opened(self.archive) as db:
            yield db
            self.archive = _pack(db.serialize())
        self.version += 1
