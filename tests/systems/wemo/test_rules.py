"""Reading and editing a rules database, whatever its schema."""

from contextlib import closing
from dataclasses import replace
from io import BytesIO
from zipfile import ZipFile

import pytest

from custom_components.gateway_bridge.model import Timer
from custom_components.gateway_bridge.protocols.wemo.rules import Rules
from tests.simulators.wemo import rules as simulated
from tests.simulators.wemo.rules import HOUR, ODD_SCHEMAS, OTHER_PLUG

UDN = "uuid:Insight-1_0-1"
NEW = Timer(name="007", start=HOUR, end=0, end_action=False, days=frozenset({0, 3, 6}))


@pytest.fixture
def plug():
    return simulated.Rules(UDN)


@pytest.fixture(params=[None, *ODD_SCHEMAS])
def ids(request, plug):
    ids = plug.add_belkin_rules()
    plug.execute("CREATE TABLE VENDOR AS SELECT x'ff00fe' AS Data")
    if request.param:
        plug.make_odd(request.param)
    return ids


def read(plug):
    with closing(Rules(UDN, plug.archive)) as rules:
        return {timer.id: timer for timer in rules.timers()}


def edit(plug, change):
    with closing(Rules(UDN, plug.archive)) as rules:
        result = change(rules)
        plug.archive = rules.pack()
    return result


def others(plug, rule_id):
    """Return the schema, and the typed rows of all rules except one."""
    tables = plug.dump() | {"schema": plug.rows("sqlite_master")}
    return {
        name: [repr(row) for row in rows if str(row.get("RuleID")) != str(rule_id)]
        for name, rows in tables.items()
    }


def test_rules_are_read_as_timers(plug, ids):
    daily = set(range(7))
    assert [
        (timer.name, timer.kind, timer.start, timer.end, timer.days)
        for timer in read(plug).values()
    ] == [
        ("Mornings", "timer", 7 * HOUR, 8 * HOUR, {0, 1, 2, 3, 4}),
        ("Cheap rate", "timer", 23 * HOUR, 5 * HOUR, {0, 3}),
        ("Bedtime", "timer", 22 * HOUR, None, daily),
        ("Dusk", "sun", None, 22 * HOUR, daily),
        ("Dawn", "sun", None, 9 * HOUR, {5, 6}),
        ("Auto-off", "countdown", None, None, daily),
        ("Holiday", "away", 19 * HOUR, 23 * HOUR, daily),
        ("Hall motion", "other", None, None, daily),
        ("Bin night", "timer", 20 * HOUR, None, {2}),
        ("Both lamps", "timer", 17 * HOUR, 21 * HOUR, {5}),
    ]


def test_adding_a_rule_leaves_the_others_unchanged(plug, ids):
    before = others(plug, "new")
    rule_id = edit(plug, lambda rules: rules.add(NEW, above=0))
    assert read(plug)[rule_id] == replace(NEW, id=rule_id)
    assert others(plug, rule_id) == before


@pytest.mark.parametrize("kind", ["overnight", "bridge", "shared"])
def test_changing_and_deleting_a_rule_leaves_the_others_unchanged(plug, ids, kind):
    new = replace(NEW, id=ids[kind], enabled=False)
    before = others(plug, new.id), plug.rows("RULEDEVICES", DeviceID=OTHER_PLUG)
    for change, expected in [
        (lambda rules: rules.change(read(plug)[new.id], new), new),
        (lambda rules: rules.delete(new.id), None),
    ]:
        edit(plug, change)
        assert read(plug).get(new.id) == expected
        assert (
            others(plug, new.id),
            plug.rows("RULEDEVICES", DeviceID=OTHER_PLUG),
        ) == before
    assert len(plug.rows("RULES", Name="007")) == (kind == "shared")


def test_new_rule_inherits_no_leftover(plug):
    plug.execute("INSERT INTO BLOCKEDRULES(ruleId) VALUES ('1')")
    assert edit(plug, lambda rules: rules.add(NEW, above=0)) == 2


def test_column_names_are_case_insensitive(plug):
    plug.add("Old")
    plug.execute("ALTER TABLE RULEDEVICES RENAME RuleDevicePK TO ruledevicepk")
    edit(plug, lambda rules: rules.change(read(plug)[1], replace(NEW, id=1)))
    assert read(plug) == {1: replace(NEW, id=1)}


@pytest.mark.parametrize(
    ("columns", "kind", "end"),
    [
        ({"EndTime": -1}, "timer", 8 * HOUR),
        ({"RuleDuration": HOUR + 1}, "sun", None),
        ({"StartAction": 2}, "other", None),
        ({"StartTime": "soon"}, "other", None),
        ({"EndTime": 30 * HOUR}, "other", None),
        ({"days": [None, 77]}, "other", None),
    ],
)
def test_unusual_rule_is_classified(plug, columns, kind, end):
    plug.add("Odd", end=8 * HOUR, **columns)
    assert (read(plug)[1].kind, read(plug)[1].end) == (kind, end)


def test_empty_database_file_is_refused():
    archive = BytesIO()
    with ZipFile(archive, "w") as files:
        files.writestr("rules.db", b"")
    with pytest.raises(ValueError, match="empty"):
        Rules(UDN, archive.getvalue())
