"""The formats of replies and of bodies."""

from xml.etree import ElementTree as ET

import yaml

from tests.serve.entities import Switch

JSON = "application/json"
XML = "application/xml"
HTML = "text/html"
YAML = "application/yaml"
FORM = "application/x-www-form-urlencoded"
AWKWARD = "<b a='1'>&amp; ]]> \"é😀\"\r\n- no: #"


async def test_suffix_query_and_accept_header_choose_the_format(api):
    for path, accept, expected in (
        ("devices/", "", JSON),
        ("devices/", "*/*", JSON),
        ("devices/", "application/*", JSON),
        ("devices/", "Text/XML", XML),
        ("devices/", YAML, YAML),
        ("devices/", f"{HTML},application/xhtml+xml,{XML};q=0.9,*/*;q=0.8", HTML),
        ("devices/", f"{JSON};q=0.5, {XML}", XML),
        ("devices/", f"{XML}, {JSON}", XML),
        ("devices/", f"{JSON};q=0, application/*", XML),
        ("devices/.json", HTML, JSON),
        ("devices/?format=json", HTML, JSON),
        (f"devices/?accept={JSON}", HTML, JSON),
        ("devices/1/.xml", JSON, XML),
        ("devices/1/?format=yaml", JSON, YAML),
        (f"devices/1/?accept={HTML}", JSON, HTML),
        ("devices/1/?format=api", JSON, HTML),
        ("devices/1/.xml?format=json", JSON, XML),
        (".yaml", JSON, YAML),
    ):
        reply = await api.send("GET", path, headers={"Accept": accept})
        kind = reply.headers["Content-Type"].partition(";")[0]
        assert (reply.status, kind) == (200, expected), (path, accept)
    for path, status in (
        ("devices/1.xml", 404),
        ("devices/.csv", 404),
        ("devices/?format=csv", 404),
        ("devices/?accept=text/csv", 406),
    ):
        reply = await api.send("GET", path)
        assert (reply.status, list(reply.json)) == (status, ["detail"])


def from_xml(node):
    if not len(node):
        return node.text or ""
    if node[0].tag == "list-item":
        return [from_xml(child) for child in node]
    return {child.tag: from_xml(child) for child in node}


def as_text(data):
    if isinstance(data, dict):
        return {name: as_text(value) for name, value in data.items()}
    return [as_text(item) for item in data] if isinstance(data, list) else str(data)


async def test_every_format_contains_the_same_data(serve_api):
    api = await serve_api(*(Switch(f"<i>{n}</i> & co") for n in range(25)))
    await api.ok("PATCH", "devices/1/", {"notes": AWKWARD, "categories": "007"})
    for path in ("devices/?depth=2", "devices/1/?depth=1", "users/?", "devices/99/?"):
        data = (await api.send("GET", path)).json
        assert (
            yaml.safe_load((await api.send("GET", f"{path}&format=yaml")).text) == data
        )
        root = ET.fromstring((await api.send("GET", f"{path}&format=xml")).text)
        assert (root.tag, from_xml(root)) == ("root", as_text(data))
    assert yaml.safe_load((await api.send("GET", "devices/.yaml?ids=99")).text) == []

    await api.ok("PATCH", "devices/1/", {"notes": "a\x00\x1b\uffff"})
    root = ET.fromstring((await api.send("GET", "devices/1/.xml")).text)
    assert root.findtext("notes") == "a\ufffd\ufffd\ufffd"


async def test_json_and_form_bodies_are_parsed_and_others_refused(api):
    async def patch(kind, body):
        headers = {"Content-Type": kind} if kind else {}
        return await api.send(
            "PATCH",
            "devices/1/",
            data=body,
            headers=headers,
            skip_auto_headers=["Content-Type"],
        )

    for kind, body, notes in (
        (FORM, b"notes=caf%C3%A9+1&hidden=on", "café 1"),
        (FORM, b' {"notes": "curl"}', "curl"),
        (None, b'{"notes": "bare"}', "bare"),
        (f"{JSON}; charset=UTF-8", b'\xef\xbb\xbf{"notes": "marked"}\r\n', "marked"),
        (JSON, '{"notes": "wide"}'.encode("utf-16"), "wide"),
        (FORM, '{"notes": "wide curl"}'.encode("utf-16"), "wide curl"),
        (FORM, b"\xef\xbb\xbfnotes=from+a+file\r\n", "from a file"),
    ):
        assert (await patch(kind, body)).json["notes"] == notes
    before = await api.get("devices/1/")
    assert before["hidden"] is True

    for kind, body, status in (
        (XML, b"<root><notes>x</notes></root>", 415),
        ("text/plain", b'{"notes": "x"}', 415),
        ("multipart/form-data; boundary=x", b"--x--", 415),
        (JSON, b'{"notes": "x"', 400),
        (JSON, b"", 400),
        (JSON, b"[]", 400),
        (JSON, b'{"notes": "\\ud83d"}', 400),
        (FORM, b"", 400),
        (FORM, b"notes=%E9", 400),
        # Single-quoted JSON as a Windows shell passes it, and a value with no name.
        (FORM, b"'{notes: x}'", 400),
        (FORM, b"on", 400),
    ):
        assert (await patch(kind, body)).status == status, body
    assert await api.get("devices/1/") == before
