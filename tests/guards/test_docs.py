"""Each limit in docs/security.md matches the code, and has a test that exceeds it."""

from importlib import import_module
from pathlib import Path
import re

from custom_components.gateway_bridge.protocols.common import jsonio
from custom_components.gateway_bridge.protocols.gem.server import login, server as gem
from custom_components.gateway_bridge.protocols.ihost.server import (
    cameras,
    cards,
    debug_log,
    external_store,
    link,
    tags,
)
from custom_components.gateway_bridge.protocols.izot.server import (
    access,
    query,
    resources,
)
from custom_components.gateway_bridge.protocols.serving import (
    accounts,
    budgets,
    passwords,
    request,
    streams,
)
from custom_components.gateway_bridge.protocols.serving.limits import LoginThrottle
from custom_components.gateway_bridge.protocols.timers import stored
from custom_components.gateway_bridge.serve import (
    connection,
    context,
    history,
    journal,
    listener,
)

PAGE = Path(__file__).parents[2] / "docs" / "security.md"
KB = 1024
MB = 1024**2
MINUTE = 60
HOUR = 3600
FIGURES = {
    "Connections to an own port": [listener.MAX_CONNECTIONS],
    "Of those, from one address and not being answered": [
        listener.MAX_WAITING_PER_ADDRESS
    ],
    "Time for headers to arrive on an own port": [connection.HEADER_TIMEOUT],
    "Request body, unpacked": [request.MAX_BODY / KB],
    "Time for a body to arrive": [request.BODY_TIMEOUT],
    "Nesting of JSON": [jsonio.MAX_DEPTH],
    "Failed logins or keys from one address": [LoginThrottle.FAILURES_PER_MINUTE],
    "Password checks waiting": [
        passwords.MAX_WAITING_PER_ADDRESS,
        passwords.MAX_WAITING_ADDRESSES,
    ],
    "Accounts": [accounts.MAX_ACCOUNTS],
    "Sessions of one account": [accounts.MAX_SESSIONS],
    "GEM session": [gem.DEFAULT_TOKEN_LIFE / HOUR],
    "GEM second-factor code": [login.CODE_ATTEMPTS, login.CODE_LIFE / MINUTE],
    "GEM codes sent to one account": [login.CODES_PER_QUARTER_HOUR, 15],
    "IzoT page session": [access.SESSION_LIFE / HOUR],
    "IzoT query parameters": [query.MAX_PARAMETERS],
    "IzoT objects in one bulk write": [resources.MAX_BULK],
    "IzoT notes and categories": [resources.MAX_NOTES, resources.MAX_CATEGORIES],
    "iHost callers waiting for a token": [link.MAX_WAITING],
    "iHost event streams": [streams.MAX_STREAMS],
    "Events waiting for one reader": [streams.MAX_BACKLOG / MB],
    "iHost devices that callers add": [
        external_store.MAX_DEVICES,
        external_store.MAX_CAPABILITIES,
    ],
    "Size of one such device": [external_store.MAX_ROW / KB],
    "iHost cameras": [cameras.MAX_CAMERAS],
    "iHost cards": [cards.MAX_CARDS],
    "Tags of one iHost device": [tags.MAX_TAGS / KB],
    "iHost debug logs": [debug_log.MAX_ROWS, debug_log.MAX_BYTES / MB],
    "Timers of one plug": [stored.MAX_TIMERS],
    "Entities withdrawn and users changed through an API": [journal.MAX_CHANGES],
    "Saved changes of a caller with a budget": [budgets.SAVES_PER_HOUR],
    "iHost reboots": [budgets.REBOOTS, budgets.REBOOT_PERIOD / MINUTE],
    "Request history": [history.RING_SIZE],
    "Denial events": [context.DENIAL_EVENTS_PER_MINUTE],
}
DURATIONS_TRIED_ELSEWHERE = {
    "Time for headers to arrive on an own port": (
        "tests.serve.test_port_limits",
        "test_unfinished_headers_are_dropped_after_15_seconds",
    ),
    "Time for a body to arrive": (
        "tests.protocols.serving.test_requests",
        "test_incomplete_body_times_out",
    ),
}


def documented():
    """Return the value of each limit, as written on the page."""
    table = PAGE.read_text(encoding="utf-8").split("## Limits")[1].split("\n\n")[2]
    rows = [line.split(" | ") for line in table.splitlines()[2:]]
    return {name.removeprefix("| "): value for name, value, _ in rows}


def test_documented_limits_match_the_code():
    assert {
        name: [int(word) for word in value.replace(",", "").split() if word.isdigit()]
        for name, value in documented().items()
    } == FIGURES


def test_every_documented_limit_has_a_test():
    tried = {
        row
        for file in Path(__file__).parent.glob("test_limits*.py")
        for name, test in vars(import_module(f".{file.stem}", __package__)).items()
        if name.startswith("test_")
        for row in getattr(test, "tried_limits", ())
    }
    assert documented().keys() == tried | DURATIONS_TRIED_ELSEWHERE.keys()
    for row, (module, test) in DURATIONS_TRIED_ELSEWHERE.items():
        assert re.fullmatch(r"\d+ (s|min|h)", documented()[row])
        assert hasattr(import_module(module), test)
