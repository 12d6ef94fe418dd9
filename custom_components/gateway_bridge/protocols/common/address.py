"""Cleaning up addresses and other text that a user typed or pasted."""

from collections.abc import Sequence
from ipaddress import IPv6Address
import re

from yarl import URL

from ...model import InvalidValueError, Phrase

_HOST = re.compile(r"[\w.-]+|[0-9a-f:.]+(%[\w.-]+)?")
# Pasted text often includes invisible characters, quotes or brackets.
_INVISIBLE = "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"
_WRAPPING = "\"'`<>\u2018\u2019\u201c\u201d"


def trimmed(text: str) -> str:
    """Return a pasted name, key or code without invisible characters or outer spaces."""
    return text.translate(dict.fromkeys(map(ord, _INVISIBLE))).strip()


def candidates(text: str, *, ports: Sequence[int], api_path: str) -> list[URL]:
    """Return the base URLs that an address may mean, likeliest first.

    `ports` are tried when neither a scheme nor a port is given. `api_path` is a
    pattern for where the API's own path begins; a pasted URL is cut there. The
    path before it may be a proxy's prefix or just a web page, so both are returned:
    the URL with that path, and the URL without it.
    """
    text = "".join(trimmed(text).split()).strip(_WRAPPING)
    scheme, has_scheme, rest = text.partition("://")
    if not (has_scheme and scheme.isalnum()):
        scheme = "http"
        has_scheme = ""
        rest = text.removeprefix("//")
    host, slash, path = rest.partition("/")
    try:
        url = URL(f"{scheme}://{_bracket(host)}{slash}{path}")
        valid = url.scheme in {"http", "https"} and _is_host(url) and url.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise InvalidValueError("host", Phrase("a name, host:port or URL"))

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
