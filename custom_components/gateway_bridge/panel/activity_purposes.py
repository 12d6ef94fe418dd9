"""Names what a request to a served API was for, from its method and path."""

import re

_IHOST = r"/open-api/v\d/"
_WRITE = "(POST|PUT|PATCH|DELETE)"
_DEVICE = rf"({_IHOST}rest|/api)/devices"
_TIMERS = r"/api/devices/[^/]+/timers"

PURPOSES = {
    "check": "OPTIONS .*",
    "describe": (
        rf"GET (/api(/health|/version|/info)?|{_IHOST}rest/bridge(/runtime)?"
        r"|.*/openapi\.json)"
    ),
    "log_in": "POST (/api/token|/forms/login)",
    "log_out": "POST (/api|/forms)/logout",
    "link": f"GET {_IHOST}rest/bridge/access_token",
    "listen": f"GET {_IHOST}sse/bridge",
    "read_accounts": "GET /api/(me|users(/[^/]+)?)",
    "change_account": f"{_WRITE} /api/users(/[^/]+)?",
    "discover": f"GET /api/discover|PUT {_DEVICE}/discovery",
    "read_timers": f"GET {_TIMERS}",
    "add_timer": f"POST {_TIMERS}",
    "change_timer": f"PATCH {_TIMERS}/[^/]+(/toggle)?",
    "delete_timer": f"DELETE {_TIMERS}/[^/]+",
    "read_all": f"GET ({_DEVICE}|/api/datapoints|/api/data/(zone|device))",
    "read_one": (
        f"GET ({_DEVICE}|/api/datapoints)/.+|POST {_DEVICE}/[^/]+/query-state/[^/]+"
        "|(PUT|POST) /api/devices/[^/]+/poll"
    ),
    "read": f"GET (/api/data/[^/]+|{_IHOST}rest/(security|ui/cards|thirdparty/debug-log/.+))",
    "turn_on": "POST /api/devices/[^/]+/on",
    "turn_off": "POST /api/devices/[^/]+/off",
    "toggle": "POST /api/devices/[^/]+/toggle",
    "identify": "(PUT|POST) /api/devices/[^/]+/wink",
    "run": "POST /api/control/macro",
    "arm": f"PUT {_IHOST}rest/security(/[^/]+)?/enable",
    "disarm": f"PUT {_IHOST}rest/security(/[^/]+)?/disable",
    "command": (
        f"PUT {_IHOST}rest/devices/[^/]+|POST /api/control/[^/]+"
        "|(PUT|PATCH) /api/datapoints(/[^/]+)?|POST /forms/datapoints/[^/]+"
    ),
    "add_device": f"POST {_DEVICE}",
    "change_device": (
        "(PUT|PATCH) /api/devices(/[^/]+)?|(PUT|POST) /api/devices/[^/]+/threshold(/reset)?"
    ),
    "remove_device": f"DELETE ({_DEVICE}|/api/datapoints)/[^/]+",
    "report": f"POST {_IHOST}rest/thirdparty/event",
    "change_card": f"{_WRITE} {_IHOST}rest/ui/cards(/[^/]+)?",
    "reboot": f"POST {_IHOST}rest/hardware/reboot",
    "play": f"POST {_IHOST}rest/hardware/speaker",
    "change_gateway": f"{_WRITE} {_IHOST}rest/(bridge|screen)/.+",
    "change_table": f"{_WRITE} /api/data/[^/]+",
    "unknown": ".*",
}
"""The patterns of each purpose. The first match counts. The panel has a text for each."""

_PATTERN = "|".join(f"(?P<{name}>{pattern})" for name, pattern in PURPOSES.items())


def purpose_of(method: str, path: str) -> str:
    """Return one of `PURPOSES`."""
    found = re.fullmatch(_PATTERN, f"{method} {path.rstrip('/')}", re.DOTALL)
    assert found is not None
    return str(found.lastgroup)
