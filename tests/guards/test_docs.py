"""The figures in docs/security.md are those of the code."""

from pathlib import Path

from custom_components.gateway_bridge.protocols import jsonio, stored_timers
from custom_components.gateway_bridge.protocols.gem.server import login, server as gem
from custom_components.gateway_bridge.protocols.ihost.server import (
    cameras,
    cards,
    debug_log,
    link,
    roster,
    tags,
)
from custom_components.gateway_bridge.protocols.izot.server import (
    access,
    query,
    resources,
)
from custom_components.gateway_bridge.protocols.serving import (
    accounts,
    call,
    passwords,
    streams,
)
from custom_components.gateway_bridge.protocols.serving.limits import Throttle
from custom_components.gateway_bridge.serve import history, host, journal

PAGE = Path(__file__).parents[2] / "docs" / "security.md"
KB, MB, MINUTE, HOUR = 1024, 1024**2, 60, 3600
FIGURES = {
    "Request body, unpacked": [call.MAX_BODY / KB],
    "Time for a body to arrive": [call.BODY_TIMEOUT],
    "Nesting of JSON": [jsonio.MAX_DEPTH],
    "Failed logins or keys from one address": [Throttle.FAILURES_PER_MINUTE],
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
    "iHost devices that callers add": [roster.MAX_DEVICES, roster.MAX_CAPABILITIES],
    "Size of one such device": [roster.MAX_ROW / KB],
    "iHost cameras": [cameras.MAX_CAMERAS],
    "iHost cards": [cards.MAX_CARDS],
    "Tags of one iHost device": [tags.MAX_TAGS / KB],
    "iHost debug logs": [debug_log.MAX_ROWS, debug_log.MAX_BYTES / MB],
    "Timers of one plug": [stored_timers.MAX_TIMERS],
    "Entities withdrawn and users changed through an API": [journal.MAX_CHANGES],
    "Request history": [history.RING_SIZE],
    "Denial events": [host.DENIAL_EVENTS_PER_MINUTE],
}


def test_limits_are_those_of_the_code():
    table = PAGE.read_text(encoding="utf-8").split("## Limits")[1].split("\n\n")[2]
    rows = [line.split(" | ") for line in table.splitlines()[2:]]
    assert {
        name.removeprefix("| "): [
            int(word) for word in value.replace(",", "").split() if word.isdigit()
        ]
        for name, value, _ in rows
    } == FIGURES
