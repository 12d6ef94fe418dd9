"""The query language, over HTTP."""

from datetime import UTC, datetime, timedelta
from unittest.mock import patch

from custom_components.gateway_bridge.protocols.izot.server import catalog


async def test_filters_and_ordering_select_the_right_rows(api):
    await api.ok(
        "PATCH",
        "devices/",
        [
            {"id": 1, "categories": "Indoor, lit", "notes": "Straße"},
            {"id": 2, "categories": "outdoor,lit", "hidden": True},
        ],
    )
    (pump,) = await api.get("devices/?id=2&fields=devid")
    for path, expected in {
        "devices/?search=UM": [2],
        "devices/?search=STRASSE": [1],
        "devices/?search=door&search=switch": [2],
        "devices/?search=homeassistant": [],
        "devices/?name=Pump": [2],
        "devices/?name=pump": [],
        "devices/?source=homeassistant&type=sensor": [3],
        f"devices/?devid={pump['devid']}": [2],
        "devices/?hidden=True": [2],
        "devices/?hidden=0&active=true": [1, 3],
        "devices/?ordering=name": [1, 3, 2],
        "devices/?ordering=-id": [3, 2, 1],
        "devices/?ordering=hidden,-name": [3, 1, 2],
        "devices/?category=INDOOR": [1],
        "devices/?category=door": [],
        "devices/?category=indoor,outdoor": [1, 2],
        "devices/?category=indoor,garden,": [1, 3],
        "devices/?category=lit&category=-indoor": [2],
        "devices/?category=": [3],
        "devices/?category=-": [1, 2],
        "devices/?ids=3,1,99": [1, 3],
        "devices/?ids=1,2,3&category=lit&search=p&ordering=-name&depth=2": [2, 1],
        "devices/?page=2&page_size=1&colour=red": [1, 2, 3],
        "datapoints/?value=off": [1, 4],
        "datapoints/?search=21.": [5],
        "datapoints/?read_only=true": [5],
        "datapoints/?device=2": [4],
        f"datapoints/?device={api.base}/api/devices/2/": [4],
        "devices/1/datapoints/?value=off": [1],
        "users/?search=IE": [3],
        "users/?is_staff=false&ordering=-username": [3, 2],
        "users/?ids=1&password_hash=x": [1, 2, 3],
    }.items():
        assert await api.ids(path) == expected, path


async def test_fields_parameter_limits_the_reply(api):
    assert await api.get("devices/?ids=2&fields=name,nothing,id") == [
        {"id": 2, "name": "Pump"}
    ]
    assert await api.get("datapoints/5/?fields=value") == {"value": "21.5"}
    assert await api.get("users/1/?fields=username,password,password_hash") == {
        "username": "admin"
    }
    assert await api.get("devices/2/?fields=datapoints&depth=2") == {
        "datapoints": [await api.get("datapoints/4/")]
    }


async def test_time_filters_compare_with_the_timestamp(api, pump):
    async def change_at(moment):
        with patch.object(catalog, "datetime") as clock:
            clock.now.return_value = moment
            pump.report(is_on=not pump.is_on)
        return await api.get("datapoints/4/")

    row = await change_at(datetime(2020, 3, 4, 5, 6, 7, 250000, UTC))
    assert row["timestamp"] == "2020-03-04T05:06:07.250Z"
    for moment, after, before in (
        ("2020-03-04T05:06", [4], []),
        ("2020-03-04T05:06:08", [], [4]),
        ("2020-03-04T05:06:07.249999Z", [4], []),
        (row["timestamp"], [], []),
        ("2020-03-04T06:06%2B01:00", [4], []),
        ("2020-03-04T06:06:07.1+01:00", [4], []),
        ("2020-03-04 00:07-0500", [], [4]),
    ):
        assert await api.ids(f"datapoints/?ids=4&after={moment}") == after, moment
        assert await api.ids(f"datapoints/?ids=4&before={moment}") == before, moment

    await change_at(datetime.now(UTC) - timedelta(hours=2))
    assert await api.ids("datapoints/?max_age=3600") == [1, 2, 3, 5]
    assert await api.ids("datapoints/?min_age=3600.5&max_age=10000") == [4]


async def test_a_bad_parameter_is_named(api):
    for name, values in {
        "after": ("yesterday", "", "2020-03-04", "2020-13-04T05:06", "1583298367"),
        "before": ("0001-01-01T00:00+10:00", "2020-03-04T25:00"),
        "max_age": ("-1", "soon", "nan", "inf"),
        "min_age": ("",),
        "depth": ("-1", "1.5", "deep", "²"),
        "ids": ("", "1,x", "1;2", "-1", "1,,2"),
        "ordering": ("colour", "--id", "datapoints"),
        "ref_type": ("name",),
    }.items():
        for value in values:
            reply = await api.send("GET", "devices/", params={name: value})
            assert reply.status == 400, (name, value)
            assert reply.json["detail"].startswith(name)
    assert (await api.send("GET", "users/?ordering=password_hash")).status == 400
    assert (await api.send("GET", "devices/?" + "search=a&" * 33)).status == 400
