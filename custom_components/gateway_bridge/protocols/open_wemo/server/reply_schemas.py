"""The schemas of the served Open Wemo API's replies, in both dialects."""

from ...serving.json_schema import (
    BOOLEAN,
    INTEGER,
    NUMBER,
    STRING,
    TIME,
    URL,
    array,
    choice,
    described,
    either,
    named,
    record,
)
from ...wemo_common.insight import InsightState
from ..wire import Dialect

_DETAILS = {
    "deviceId": STRING,
    "fields": described(array(STRING), "The fields that are invalid."),
}
REFUSAL = named(
    "Refusal",
    record(
        {
            "error": {
                "type": ["string", "boolean"],
                "description": "The message, or true in the bridge dialect.",
            },
            "code": described(STRING, "The cause, such as DEVICE_NOT_FOUND."),
            "message": STRING,
            "details": record(optional=_DETAILS),
        },
        _DETAILS,
    ),
)
HEALTH = named(
    "Health",
    record(
        {
            "status": STRING,
            "timestamp": TIME,
            "uptime": described(NUMBER, "In seconds."),
        }
    ),
)
INDEX = named(
    "Index",
    record(
        {
            "name": STRING,
            "version": STRING,
            "endpoints": array(STRING),
            "dialect": choice(*map(str, Dialect)),
        }
    ),
)
INFO = named("Info", record({"ip": STRING, "port": INTEGER, "url": URL}))

_STATE = described(
    choice(*map(int, InsightState)), "0 is off, 1 is on, and 8 is on but in standby."
)
_PLUG = {
    "id": STRING,
    "name": STRING,
    "deviceType": described(STRING, "Insight if the plug measures power."),
    "host": STRING,
    "port": INTEGER,
}
_DEVICE = named(
    "Device",
    record(
        _PLUG | {"createdAt": TIME, "updatedAt": TIME},
        {"isOnline": BOOLEAN, "state": _STATE, "error": STRING},
    ),
)
DEVICES = named("DeviceList", record({"devices": array(_DEVICE)}))
DEVICE = named("DeviceReply", record({"device": _DEVICE}, {"created": BOOLEAN}))
DELETED_DEVICE = named("DeletedDevice", record({"deleted": BOOLEAN, "id": STRING}))

_SWITCH = {"id": STRING, "state": _STATE, "isOn": BOOLEAN}
STATE = named("State", record(_SWITCH | {"isStandby": BOOLEAN}))
SWITCHED = named("Switched", record(_SWITCH | {"action": STRING}))

_RAW = (
    *("state", "lastChange", "onFor", "onToday", "onTotal", "timePeriod"),
    *("averagePower", "instantPower", "todayEnergy", "totalEnergy", "standbyThreshold"),
)
INSIGHT = named(
    "Insight",
    record(
        {
            "id": STRING,
            "power": record(
                dict.fromkeys(("isOn", "isStandby"), BOOLEAN)
                | dict.fromkeys(("currentWatts", "todayKwh", "totalKwh"), NUMBER)
                | dict.fromkeys(("onForFormatted", "onTodayFormatted"), STRING)
            ),
            "raw": described(
                either(
                    named("RawInsight", record(dict.fromkeys(_RAW, INTEGER))), STRING
                ),
                "An object in the bridge dialect, otherwise values separated by |.",
            ),
        }
    ),
)
THRESHOLD = named(
    "Threshold",
    record({"id": STRING, "thresholdWatts": NUMBER, "thresholdMilliwatts": INTEGER}),
)

_TIMER = named(
    "Timer",
    record(
        {
            **dict.fromkeys(("ruleId", "ruleID", "startTime", "startAction"), INTEGER),
            "type": STRING,
            "name": STRING,
            "enabled": BOOLEAN,
        },
        dict.fromkeys(("endTime", "endAction", "dayId"), INTEGER)
        | {"days": array(INTEGER)},
    ),
)
TIMERS = named("TimerList", record({"timers": array(_TIMER), "dbVersion": INTEGER}))
TIMER = named("TimerReply", record({"timer": _TIMER}))
DELETED_TIMER = named("DeletedTimer", record({"deleted": BOOLEAN, "ruleId": INTEGER}))

_FOUND = named(
    "DiscoveredDevice",
    record(
        _PLUG | {"isOnline": BOOLEAN},
        dict.fromkeys(
            ("manufacturer", "model", "serialNumber", "firmwareVersion"),
            STRING,
        ),
    ),
)
DISCOVERY = named(
    "Discovery",
    record(
        {
            "devices": array(_FOUND),
            **dict.fromkeys(("count", "discovered", "offline", "saved"), INTEGER),
            **dict.fromkeys(
                ("elapsed", "duration"), described(INTEGER, "In milliseconds.")
            ),
            "errors": array(STRING),
        }
    ),
)
