"""Any combination of filters selects the same rows as a simple implementation."""

from datetime import UTC, datetime, timedelta, timezone
from functools import cmp_to_key

from hypothesis import given, settings, strategies as st
from multidict import MultiDict

from custom_components.gateway_bridge.protocols.izot.server.query import Query

# Rows are whole hours old and age limits fall on the half hour, so the time that the
# test takes cannot change a result.
NOW = datetime.now(UTC).replace(microsecond=0)
WORDS = st.sampled_from(["", "a", "A", "b", "ab", "é"])
CATEGORIES = st.sampled_from(["a", "A", "b", " b", "ab"])
ROWS = st.lists(
    st.fixed_dictionaries(
        {
            "name": WORDS,
            "value": WORDS,
            "notes": WORDS,
            "source": WORDS,
            "read_only": st.booleans(),
            "categories": st.lists(CATEGORIES, max_size=3).map(",".join),
            "timestamp": st.integers(0, 4).map(
                lambda hours: f"{NOW - timedelta(hours=hours):%FT%T}.000Z"
            ),
        }
    ),
    min_size=4,
    max_size=8,
).map(lambda rows: [row | {"id": n} for n, row in enumerate(rows, 1)])
MOMENTS = st.builds(
    lambda hours, zone: (
        (NOW - timedelta(hours=hours))
        .astimezone(timezone(timedelta(minutes=zone)))
        .isoformat()
    ),
    st.integers(0, 4),
    st.sampled_from([0, 330, -480]),
)


def listed(items):
    return st.lists(items, min_size=1, max_size=3).map(",".join)


def named(names, values):
    return st.tuples(st.sampled_from(names.split()), values)


FILTERS = st.one_of(
    named("search", WORDS),
    named("name value source", WORDS),
    named("read_only", st.sampled_from(["true", "False"])),
    named("ids", listed(st.integers(1, 9).map(str))),
    named("category", listed(st.sampled_from(["", "a", "B", "ab", "-a", "-B", "-"]))),
    named("after before", MOMENTS),
    named("max_age min_age", st.sampled_from(["1800", "5400", "12600"])),
)
ORDERINGS = st.lists(
    st.sampled_from(["name", "-name", "-id", "read_only", "-timestamp", "value"]),
    max_size=3,
)


def in_category(row, term):
    if term.startswith("-"):
        return not in_category(row, term[1:])
    if not term:
        return not row["categories"]
    return term.lower() in row["categories"].lower().replace(" ", "").split(",")


def passes(row, name, value):
    changed = datetime.fromisoformat(row["timestamp"])
    age = (NOW - changed).total_seconds()
    return {
        "search": lambda: any(
            value.lower() in row[field].lower()
            for field in ("name", "value", "notes", "categories")
        ),
        "read_only": lambda: row[name] == (value == "true"),
        "ids": lambda: str(row["id"]) in value.split(","),
        "category": lambda: any(in_category(row, term) for term in value.split(",")),
        "after": lambda: changed > datetime.fromisoformat(value),
        "before": lambda: changed < datetime.fromisoformat(value),
        "max_age": lambda: age < int(value),
        "min_age": lambda: age > int(value),
    }.get(name, lambda: row[name] == value)()


@settings(max_examples=400, derandomize=True, database=None, deadline=None)
@given(rows=ROWS, filters=st.lists(FILTERS, max_size=3), ordering=ORDERINGS)
async def test_query_matches_a_reference_implementation(rows, filters, ordering):
    def compare(one, other):
        for term in (*ordering, "id"):
            name = term.lstrip("-")
            if one[name] != other[name]:
                return -1 if (one[name] < other[name]) == (name == term) else 1
        return 0

    kept = [
        row for row in rows if all(passes(row, *condition) for condition in filters)
    ]
    query = Query(MultiDict([*filters, ("ordering", ",".join(ordering))]), "datapoints")
    assert await query.select(rows) == sorted(kept, key=cmp_to_key(compare))
