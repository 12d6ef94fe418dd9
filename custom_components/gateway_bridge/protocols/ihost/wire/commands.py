"""Commands that leave no state: irrigate, identify, and send a radio remote's key."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ....model import (
    WRITE_ONLY,
    Capability,
    InvalidValueError,
    Irrigation,
    Key,
    Kind,
    Phrase,
)
from ...common.jsonio import as_number, dig
from . import remotes
from .binding import Bindings
from .control import Control, Controls, named_entries, nested
from .reader import channel_label, read_permission

IDENTIFY = ("identify",)
CHANNEL_IDENTIFY = "toggle-identify"
IRRIGATION = ("irrigation", "auto-controller")


def controls(row: Mapping[str, Any], bindings: Bindings) -> Controls:
    """Yield a control for each command that the device accepts."""
    for key in sorted(remotes.buttons(bindings)):
        button = bindings[key].capability
        if button.writable:
            send = partial(_fixed, {"press": {"press": key.channel}})
            capability = replace(WRITE_ONLY, label=button.label)
            yield Key(Kind.REMOTE_KEY, key.channel), Control(capability, send)
    for path, entry in named_entries(row):
        if not read_permission(entry)[0]:
            continue
        if path == IDENTIFY:
            identify = partial(_fixed, {"identify": {"identify": True}})
            yield Key(Kind.IDENTIFY), Control(WRITE_ONLY, identify)
        elif path[0] == CHANNEL_IDENTIFY and len(path) > 1:
            identify = partial(_fixed, nested(path, {"identify": True}))
            capability = replace(WRITE_ONLY, label=channel_label(row, path[1]))
            yield Key(Kind.IDENTIFY, path[1]), Control(capability, identify)
        elif path == IRRIGATION:
            volumes = dig(entry, "settings", "volumeRange")
            volumes = volumes or dig(entry, "configuration", "volumeRange")
            limits = replace(
                WRITE_ONLY,
                minimum=as_number(dig(volumes, "min")),
                maximum=as_number(dig(volumes, "max")),
            )
            yield Key(Kind.IRRIGATION), Control(limits, partial(_irrigate, limits))


def _fixed(state: dict[str, Any], _: object) -> dict[str, Any]:
    return {"state": state}


def _irrigate(limits: Capability, run: Irrigation) -> dict[str, Any]:
    if run.volume is None:
        kind, amount = "time", {"perDuration": run.duration}
    elif limits.minimum is not None and run.volume < limits.minimum:
        raise InvalidValueError(
            "volume", Phrase("at least {minimum} L", minimum=f"{limits.minimum:g}")
        )
    elif limits.maximum is not None and run.volume > limits.maximum:
        raise InvalidValueError(
            "volume", Phrase("at most {maximum} L", maximum=f"{limits.maximum:g}")
        )
    else:
        kind, amount = "volume", {"perConsumedVolume": run.volume}
    action = amount | {"count": run.count, "intervalDuration": run.interval}
    return {"state": nested(IRRIGATION, {"type": kind, "action": action})}
