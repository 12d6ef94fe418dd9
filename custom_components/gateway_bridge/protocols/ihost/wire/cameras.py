"""A camera's `camera-stream` capability, whose options hold the stream URL."""

from collections.abc import Mapping
from typing import Any

from yarl import URL

from ...common.jsonio import as_dict, as_text, dig

CAPABILITY = "camera-stream"
PROTOCOLS = {"rtsp": "RTSP", "http": "ESP32-CAM"}
"""The `protocol` of a new camera, for each supported URL scheme."""

_PLAYABLE = {"rtsp", "rtsps", "http", "https"}


def write_entry(url: str | None, version: int, key: str = "streamUrl") -> Any:
    """Return the capability entry, with the stream URL if there is one."""
    options = {key: url} if url else {}
    if version == 1:
        return {
            "capability": CAPABILITY,
            "permission": "read",
            "configuration": options,
        }
    setting = {"type": "object", "permission": "11", "value": options}
    return {
        "capability": CAPABILITY,
        "permission": "0010",
        "settings": {"streamSetting": setting},
    }


def read_url(entry: Mapping[str, Any], state: Any = None) -> str | None:
    """Return the stream URL with its credentials, from any of its three locations."""
    for options in map(
        as_dict,
        (
            dig(entry, "settings", "streamSetting", "value"),
            entry.get("configuration"),
            dig(state, CAPABILITY, "configuration"),
        ),
    ):
        address = as_text(options.get("streamUrl") or options.get("stream_url"))
        if address is None:
            continue
        try:
            url = URL(address, encoded=True)
            if url.scheme not in _PLAYABLE or len(address.split()) > 1:
                return None
            if not url.user and (user := as_text(options.get("username"))):
                password = as_text(options.get("password"))
                return str(url.with_user(user).with_password(password))
        except ValueError:
            return None
        return address
    return None
