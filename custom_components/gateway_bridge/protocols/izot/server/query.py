"""The query parameters that filter and sort rows, and choose their fields."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from operator import itemgetter
import re
from typing import Any

from multidict import MultiMapping

from ....model import InvalidValueError
from ...common.jsonio import as_id, as_number
from ...common.pacing import Pacer
from ...common.timestamps import read_time

type Row = Mapping[str, Any]
type _Test = Callable[[Row], bool]

MAX_PARAMETERS = 32
MAX_DEPTH = 2

_TIMESTAMP = re.compile(
    r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d([.,]\d+)?)?(Z|[+-]\d\d(:?\d\d)?)?", re.ASCII
)
_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_LINKS = {"url": "", "device": "devices"}


@dataclass(frozen=True, slots=True)
class CollectionFields:
    """The fields that a query can use in one collection."""

    fields: set[str]
    searchable: tuple[str, ...]
    is_dated: bool = True
    """Whether the collection supports the `ids`, `category` and time filters."""


_COMMON = ("id", "url", "name", "categories", "notes", "source", "timestamp")
_NAMES = ("username", "first_name", "last_name", "email")
SHAPES = {
    "devices": CollectionFields(
        {*_COMMON, "devid", "uid", "pid", "brand", "type", "active", "hidden"},
        ("devid", "name", "brand", "type", "categories", "notes", "active"),
    ),
    "datapoints": CollectionFields(
        {*_COMMON, "value", "read_only", "device"},
        ("name", "value", "categories", "notes"),
    ),
    "users": CollectionFields(
        {"id", "url", *_NAMES, "is_staff", "is_active"}, _NAMES, is_dated=False
    ),
}


class Query:
    """A request's validated query parameters. Unknown ones are ignored."""

    def __init__(self, parameters: MultiMapping[str], collection: str) -> None:
        """Read the parameters, or raise an error that names the invalid one."""
        if len(parameters) > MAX_PARAMETERS:
            raise InvalidValueError("the query", f"at most {MAX_PARAMETERS} parameters")
        shape = SHAPES[collection]
        depth = as_id(parameters.get("depth", "0"))
        if depth is None:
            raise InvalidValueError("depth", "a whole number, 0 or more")
        self.depth = min(depth, MAX_DEPTH)
        if (ref_type := parameters.get("ref_type", "url")) not in {"url", "id"}:
            raise InvalidValueError("ref_type", "url or id")
        self.by_id = ref_type == "id"
        self.fields = set(_split(parameters.getall("fields", ()))) or None
        self._ordering = list(dict.fromkeys(_split(parameters.getall("ordering", ()))))
        if any(name.removeprefix("-") not in shape.fields for name in self._ordering):
            raise InvalidValueError(
                "ordering", f"one of {', '.join(sorted(shape.fields))}"
            )
        self._tests = [
            test
            for name, value in parameters.items()
            if (test := _test(collection, name, value))
        ]

    async def select(self, rows: Iterable[Row]) -> list[Row]:
        """Filter and sort rows. The given rows must be in order of id."""
        found = list(rows)
        pacer = Pacer()
        for test in self._tests:
            await pacer.breathe()
            found = list(filter(test, found))
        for name in reversed(self._ordering):
            await pacer.breathe()
            found.sort(
                key=itemgetter(name.removeprefix("-")), reverse=name.startswith("-")
            )
        return found


def _split(lists: Sequence[str]) -> Iterator[str]:
    return (
        name for text in lists for part in text.split(",") if (name := part.strip())
    )


def _test(collection: str, name: str, value: str) -> _Test | None:
    shape = SHAPES[collection]
    if name == "search":
        wanted = value.casefold()
        return lambda row: any(
            wanted in row[field].casefold() for field in shape.searchable
        )
    if name in shape.fields:
        return _equals(name, value, _LINKS.get(name, "") or collection)
    if not shape.is_dated:
        return None
    match name:
        case "ids":
            ids = {as_id(part.strip()) for part in value.removesuffix(",").split(",")}
            if None in ids:
                raise InvalidValueError(name, "whole numbers, separated by commas")
            return lambda row: row["id"] in ids
        case "category":
            return _in_categories(value)
        case "after" | "before":
            return _by_time(_timestamp(name, value), later=name == "after")
        case "max_age" | "min_age":
            if (age := as_number(value)) is None or age < 0:
                raise InvalidValueError(name, "a number of seconds, 0 or more")
            return _by_time(
                datetime.now(UTC).timestamp() - age, later=name == "max_age"
            )
    return None


def _equals(name: str, wanted: str, collection: str) -> _Test:
    if name in _LINKS and (link := re.search(rf"/api/{collection}/(\d+)/?$", wanted)):
        wanted = link[1]
    number = as_id(wanted)
    flag = _FLAGS.get(wanted.lower())

    def test(row: Row) -> bool:
        value = row[name]
        return bool(
            value is flag if isinstance(value, bool) else value in {wanted, number}
        )

    return test


def _in_categories(value: str) -> _Test:
    """Return a test that any term matches. An empty term means "no category"."""
    terms = {term.strip().casefold() for term in value.split(",")}
    wanted = {term for term in terms if not term.startswith("-")}
    unwanted = {term[1:].strip() for term in terms - wanted}

    def test(row: Row) -> bool:
        has = set(_split([row["categories"].casefold()])) or {""}
        return not wanted.isdisjoint(has) or not unwanted <= has

    return test


def _timestamp(name: str, value: str) -> float:
    # A + that was not encoded arrives as a space.
    text = re.sub(r"(?<=:\d\d)([.,]\d+)? (?=\d)", r"\1+", value.strip().upper())
    if not _TIMESTAMP.fullmatch(text) or (moment := read_time(text)) is None:
        raise InvalidValueError(name, "a time such as 2013-10-24T20:49:05Z")
    return moment.timestamp()


def _by_time(limit: float, *, later: bool) -> _Test:
    def test(row: Row) -> bool:
        moment = datetime.fromisoformat(row["timestamp"]).timestamp()
        return moment > limit if later else moment < limit

    return test
