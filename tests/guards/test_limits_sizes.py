"""A request at a size limit is accepted, and one just over it changes nothing."""

from functools import partial
import json
from typing import NamedTuple

import pytest

from tests.serve.common import complaints

from .limits import KB, discovery, little_memory, needs_linux, refusal, report, tries

pytestmark = needs_linux

INFO = "DeviceInformationUpdatedReport"
STATE = "DeviceStatesChangeReport"


def compact(value):
    return json.dumps(value, separators=(",", ":")).encode()


def padded_body(api, size):
    return "PUT", f"{api.listing}/{api.ids['Pump']}", b'{"name":"Well"}'.ljust(size)


def nested_body(api, levels):
    tags = {"a": 1}
    for _ in range(levels - 2):
        tags = {"a": tags}
    return "PUT", f"{api.listing}/{api.ids['Pump']}", {"tags": tags}


def parameters(api, count):
    return "GET", f"{api.listing}?" + "&".join(["search=p"] * count)


def bulk_write(api, count):
    edits = [
        {"id": api.point, "notes": f"{number} of {count}"} for number in range(count)
    ]
    return "PATCH", "/api/datapoints/", edits


def device_text(field, api, length):
    return "PATCH", f"{api.listing}{api.ids['Pump']}/", {field: "é" * length}


def datapoint_text(field, api, length):
    return "PATCH", "/api/datapoints/", [{"id": api.point, field: "é" * length}]


def tags_of(size):
    return {"a": "x" * (size - len(compact({"a": ""})))}


def put_tags(device, api, size):
    return "PUT", f"{api.listing}/{api.ids[device]}", {"tags": tags_of(size)}


def registered_tags(api, size):
    return discovery(api, api.endpoint("Kettle", tags=tags_of(size)))


def reported_tags(api, size):
    return report(api, INFO, {"tags": tags_of(size)})


class Size(NamedTuple):
    """A row of the limits table, its error text, and the requests that can reach it."""

    row: str
    api_name: str
    limit: int
    words: str
    builders: dict


SIZES = [
    Size("Request body, unpacked", "ihost", 256 * KB, "256 KB", {"body": padded_body}),
    Size("Nesting of JSON", "ihost", 32, "too deeply", {"nesting": nested_body}),
    Size("IzoT query parameters", "izot", 32, "32 parameters", {"query": parameters}),
    Size("IzoT objects in one bulk write", "izot", 1000, "1000", {"bulk": bulk_write}),
    *(
        Size(
            "IzoT notes and categories",
            "izot",
            limit,
            f"{limit} characters",
            {
                f"{field} of a device": partial(device_text, field),
                f"{field} in bulk": partial(datapoint_text, field),
            },
        )
        for field, limit in (("notes", 2000), ("categories", 200))
    ),
    Size(
        "Tags of one iHost device",
        "ihost",
        8 * KB,
        "8 KB",
        {
            "tags of an entity": partial(put_tags, "Pump"),
            "tags of an add-on's device": partial(put_tags, "Kettle"),
            "tags at registration": registered_tags,
            "tags in a report": reported_tags,
        },
    ),
]


@tries(*(size.row for size in SIZES))
@pytest.mark.parametrize(
    ("name", "size", "build"),
    [
        pytest.param(size.api_name, size, build, id=label)
        for size in SIZES
        for label, build in size.builders.items()
    ],
)
async def test_request_just_over_a_size_limit_is_refused(api, size, build, caplog):
    with little_memory():
        await api.ok(*build(api, size.limit))
        before = await api.read()
        for _ in api.each_mount():
            reply = await refusal(api, *build(api, size.limit + 1))
            assert size.words in reply.text
            assert reply.status == (400 if api.name == "izot" else 200)
        assert await api.read() == before
    assert not complaints(caplog)


@pytest.mark.parametrize("name", ["ihost"])
@pytest.mark.parametrize("device", ["Pump", "Kettle"])
async def test_existing_tags_count_towards_the_limit(api, device):
    method, path, body = put_tags(device, api, 8 * KB)
    await api.ok(method, path, body)
    assert "8 KB" in (await refusal(api, method, path, {"tags": {"b": 1}})).text


def padded_capabilities(api, padding):
    return [api.addon.capability("power", settings={"padding": padding})]


def registered_device(api, padding):
    entries = padded_capabilities(api, padding)
    return discovery(api, api.endpoint("Kettle", capabilities=entries))


def reported_capabilities(api, padding):
    return report(api, INFO, {"capabilities": padded_capabilities(api, padding)})


def reported_state(api, padding):
    return report(api, STATE, {"state": {"power": {"padding": padding}}})


@tries("Size of one such device")
@pytest.mark.parametrize("name", ["ihost"])
@pytest.mark.parametrize(
    "build", [registered_device, reported_capabilities, reported_state]
)
async def test_device_one_byte_too_large_is_refused(api, build):
    async def listed_size():
        rows = (await api.ok("GET", api.listing))["data"]["device_list"]
        return len(compact(next(row for row in rows if row["name"] == "Kettle")))

    with little_memory():
        await api.ok(*build(api, ""))
        room = 32 * KB - await listed_size()
        await api.ok(*build(api, "x" * room))
        assert "32 KB" in (await refusal(api, *build(api, "x" * (room + 1)))).text
        assert await listed_size() == 32 * KB
