"""Choosing a data format, and writing XML and YAML."""

from collections.abc import Iterator
from enum import StrEnum
from functools import lru_cache
from http import HTTPStatus
import re
from typing import Any
from xml.sax.saxutils import escape

from aiohttp import hdrs, web
import yaml
from yarl import URL

from ...common.jsonio import as_number
from ...serving import RequestError


class Format(StrEnum):
    """A format, by its media type. Earlier ones are preferred."""

    JSON = "application/json"
    HTML = "text/html"
    XML = "application/xml"
    YAML = "application/yaml"


SUFFIX = re.compile(r"/\.([^/]*)$")

_NAMES = {"api": Format.HTML} | {
    media_type.name.lower(): media_type for media_type in Format
}
_ALIASES = {
    "text/xml": Format.XML,
    "text/yaml": Format.YAML,
    "application/x-yaml": Format.YAML,
}
_DUMPER = yaml.CSafeDumper if yaml.__with_libyaml__ else yaml.SafeDumper
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def negotiate(request: web.Request) -> Format:
    """Return the format by suffix, `format`, `accept` or the Accept header, or raise."""
    url = request.rel_url
    return _choose(
        url.raw_path, url.raw_query_string, request.headers.get(hdrs.ACCEPT, "")
    )


@lru_cache(maxsize=64)
def _choose(path: str, query_string: str, header: str) -> Format:
    query = URL.build(query_string=query_string, encoded=True).query
    suffix = SUFFIX.search(path)
    name = suffix[1] if suffix else query.get("format")
    if name is not None:
        if name.lower() not in _NAMES:
            raise RequestError(HTTPStatus.NOT_FOUND, "Not found")
        return _NAMES[name.lower()]
    accept = (query.get("accept") or header).strip().lower()
    if accept in {"", "*/*", Format.JSON}:
        return Format.JSON
    ranges = dict(_ranges(accept))
    scores = {media_type: _score(media_type, ranges) for media_type in Format}
    best = max(scores, key=scores.__getitem__)
    if scores[best][0] <= 0:
        raise RequestError(
            HTTPStatus.NOT_ACCEPTABLE,
            "Could not satisfy the request's Accept header or accept parameter.",
        )
    return best


def _ranges(accept: str) -> Iterator[tuple[str, tuple[float, int]]]:
    """Yield each media range with its quality and its rank. Earlier ranks higher."""
    for place, item in enumerate(accept.split(",")):
        name, *parameters = (part.strip() for part in item.split(";"))
        quality = next(
            (
                as_number(parameter[2:])
                for parameter in parameters
                if parameter.startswith("q=")
            ),
            None,
        )
        yield _ALIASES.get(name, name), (1 if quality is None else quality, -place)


def _score(
    format_: Format, ranges: dict[str, tuple[float, int]]
) -> tuple[float, int, int]:
    family = format_.partition("/")[0]
    for vagueness, name in enumerate((format_, f"{family}/*", "*/*")):
        if name in ranges:
            return ranges[name][0], -vagueness, ranges[name][1]
    return 0, 0, 0


def to_xml(data: Any) -> str:
    """Return data as XML. Characters that XML cannot hold become U+FFFD."""
    content = _NOT_XML.sub("\ufffd", _xml(data))
    return f'<?xml version="1.0" encoding="utf-8"?>\n<root>{content}</root>'


def _xml(data: Any) -> str:
    if isinstance(data, dict):
        return "".join(
            [f"<{name}>{_xml(value)}</{name}>" for name, value in data.items()]
        )
    if isinstance(data, list):
        return "".join([f"<list-item>{_xml(item)}</list-item>" for item in data])
    return "" if data is None else escape(str(data), {"\r": "&#13;"})


def to_yaml(data: Any) -> str:
    """Return data as YAML."""
    # Write one row at a time, because libyaml holds the GIL while it writes.
    parts = [[row] for row in data] if data and isinstance(data, list) else [data]
    return "".join(
        yaml.dump(part, Dumper=_DUMPER, allow_unicode=True, sort_keys=False)
        for part in parts
    )
