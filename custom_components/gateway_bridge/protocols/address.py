"""Turning what a user typed or pasted into URLs to try."""

from collections.abc import Sequence
from ipaddress import IPv6Address
import re

from yarl import URL

from ..model import InvalidValueError

_HOST = re.compile(r"[\w.-]+|[0-9a-f:.]+(%[\w.-]+)?")
# Quotes and brackets that came with a copy, and characters that do not show.
_WRAPPING = "\"'<>\u200b\u200e\u200f\ufeff"


def candidates(text: str, *, ports: Sequence[int], api_path: str) -> list[URL]:
    """Return the base URLs that an address may mean, likeliest first.

    `ports` are tried when neither a scheme nor a port is given. `api_path` is a
    pattern for where the API's own path begins; a pasted URL is cut there. What
    lies before is a prefix, or else the page that the user happened to be on.
    """
    text = "".join(text.split()).strip(_WRAPPING)
    has_scheme = "://" in text
    try:
        url = URL(text if has_scheme else f"http://{_bracket(text)}")
        valid = url.scheme in {"http", "https"} and _is_host(url) and url.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise InvalidValueError("host", "a name, host:port or URL")

    origins = [url.origin()]
    if not has_scheme and url.explicit_port is None:
        origins = [url.origin().with_port(port) for port in ports]
    prefix = re.split(api_path, url.raw_path, maxsplit=1, flags=re.IGNORECASE)[0]
    paths = dict.fromkeys((prefix.rstrip("/"), ""))
    return [URL(f"{origin}{path}") for path in paths for origin in origins]


def _is_host(url: URL) -> bool:
    host = url.raw_host or ""
    # The resolver raises UnicodeError, a ValueError, on an empty or overlong label.
    return bool(_HOST.fullmatch(host) and host.encode("idna"))


def _bracket(text: str) -> str:
    try:
        IPv6Address(text)
    except ValueError:
        return text
    return f"[{text}]"
