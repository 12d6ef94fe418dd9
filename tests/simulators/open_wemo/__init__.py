"""An Open Wemo Bridge, as it really behaves or as its document says.

``OpenWemoSimulator(dialect="bridge" | "documented", key=None, port=0)``. With a key,
every request needs it as a Bearer token.

The real bridge puts watt-hours in ``todayKwh`` and ``totalKwh``, spells ``ruleID``,
accepts any day mask, answers 200 with no timers for an offline plug, and fails
rules with 502. The documented one has none of that, and no route that the document
leaves out, such as ``/api`` and ``/api/health``.

- ``plugs`` maps ids to ``Plug``; ``add(Plug(...))`` and ``del`` change the list. It
  starts with WASHER (an Insight), LAMP, PORCH (a bare serial as id), DIMMER, MOTION (no
  relay) and HEATER (offline).
- Set a plug's ``on``, ``watts``, ``online``, ``name`` and so on directly.
- ``Plug.timers`` maps rule ids to timers, with ``dayId`` in the dialect's numbering.
- ``Plug.failing`` may hold "soap" (500), "fetch" and "store" (the rules errors).
- ``replies[path]`` is a function whose response replaces the answer at a path.
- ``delay`` holds each request that many seconds. Edits that overlap then lose one
  another, as they do on the real bridge; ``most_at_once`` counts the overlap.

Timers are stored but never fired. Discovery lists the saved plugs, and there is no
keep-alive, diagnostics or CORS.
"""

from .bridge import OpenWemoSimulator
from .plugs import DIMMER, HEATER, LAMP, MOTION, PORCH, WASHER, Plug

__all__ = [
    "DIMMER",
    "HEATER",
    "LAMP",
    "MOTION",
    "PORCH",
    "WASHER",
    "OpenWemoSimulator",
    "Plug",
]
