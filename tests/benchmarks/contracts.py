"""Sets up each served API, and builds its list and command requests."""

from dataclasses import dataclass, field, replace
import json
import secrets

from aiohttp import encode_basic_auth

from tests.e2e.harness import DOMAIN, LOOPBACK, free_port, wait_until

from .load import Request, fetch

ACCOUNT = {"username": "bench", "password": secrets.token_hex(8)}
FIRST = "Bench 0"


@dataclass
class Served:
    """A served API with an authorized caller."""

    rig: object
    name: str
    entry_id: str
    own_port: int
    headers: dict = None
    list_path: str = ""
    commands: list = None
    """The two requests that turn the first switch on and off."""
    login: dict = field(default_factory=lambda: ACCOUNT)

    def request(self, method, path, body=None):
        path = f"/api/{DOMAIN}/{self.name}{path}"
        return Request(self.rig.port, method, path, self.headers or {}, body)

    def get(self, path):
        return json.loads(fetch(self.request("GET", path)))

    @property
    def listing(self):
        return self.request("GET", self.list_path)

    def check(self, count):
        """Raise unless the list is complete, since an error can have status 200."""
        body = fetch(self.listing)
        if f'"Bench {count - 1}"'.encode() not in body or len(body) < 50 * count:
            raise RuntimeError(f"{self.name} does not list {count}: {body[:200]}")

    async def unload(self, entities):
        await self.rig.read("unload", entry_id=self.entry_id, entities=entities)

    async def set_up(self):
        """Set the entry up again, and return the seconds that took."""
        seconds = await self.rig.read("set_up", entry_id=self.entry_id)
        if self.name == "gem":
            _log_in(self)
        elif self.name == "izot":
            self.get("/api/users/")  # Only the first request hashes the password.
        return seconds

    async def scoped(self, name, entities):
        """Add a caller that is limited to some entities, and return the API as it calls."""
        login = ACCOUNT | {"username": name}
        has_accounts = self.name in {"gem", "izot"}
        created = await self.rig.call(
            f"{DOMAIN}.create_client",
            return_response=True,
            config_entry_id=self.entry_id,
            name=name,
            scope="selected",
            entities=entities,
            **{"password": login["password"]} if has_accounts else {},
        )
        caller = replace(self, login=login)
        if self.name == "gem":
            _log_in(caller)
        elif self.name == "izot":
            caller.headers = {"Authorization": encode_basic_auth(*login.values())}
        else:
            caller.headers = {"Authorization": f"Bearer {created['token']}"}
        caller.commands = [
            replace(command, headers=caller.headers) for command in self.commands
        ]
        return caller

    async def add(self, kind, **fields):
        flow = await self.rig.subentry_flow(self.entry_id, kind)
        (await flow.submit(**fields)).expect("create_entry")


async def _ihost(served):
    ask = "/open-api/v1/rest/bridge/access_token?app_name=bench"
    served.get(ask)
    (issue,) = await wait_until(served.rig.issues, what="the link request")
    await (await served.rig.repair_flow(issue["issue_id"])).submit()
    served.headers = {"Authorization": f"Bearer {served.get(ask)['data']['token']}"}
    path = served.list_path = "/open-api/v1/rest/devices"
    serial = _first(served.get(path)["data"]["device_list"])["serial_number"]
    return [
        ("PUT", f"{path}/{serial}", {"state": {"power": {"powerState": word}}})
        for word in ("on", "off")
    ]


async def _gem(served):
    await served.add("account", **ACCOUNT)
    _log_in(served)
    served.list_path = "/api/data/zone"
    zone = _first(served.get(served.list_path))["id"]
    return [
        ("POST", "/api/control/command", {"zone": zone, "action": word})
        for word in ("on", "off")
    ]


def _log_in(served):
    """Start a GEM session, which ends with the entry."""
    request = served.request("POST", "/api/token", served.login)
    token = json.loads(fetch(request))["token"]
    served.headers = {"gem-api-token": token}


async def _izot(served):
    await served.add("account", **ACCOUNT)
    served.headers = {"Authorization": encode_basic_auth(*ACCOUNT.values())}
    served.list_path = "/api/devices/"
    [link] = _first(served.get("/api/devices/?depth=1"))["datapoints"]
    path = link.partition(served.name)[2]
    return [("PATCH", path, {"value": word}) for word in ("on", "off")]


async def _open_wemo(served):
    await served.add("key", name="Bench", key=(key := secrets.token_urlsafe(24)))
    served.headers = {"Authorization": f"Bearer {key}"}
    served.list_path = "/api/devices?includeState=true"
    plug = _first(served.get(served.list_path)["devices"])["id"]
    return [("POST", f"/api/devices/{plug}/{word}") for word in ("on", "off")]


def _first(rows):
    return next(row for row in rows if FIRST in row.values())


CONTRACTS = {
    "ihost": ("iHost", _ihost),
    "gem": ("GEM", _gem),
    "izot": ("IzoT", _izot),
    "open_wemo": ("Open Wemo", _open_wemo),
}


def _old_ids(name, entities):
    """Return a row for each entity, with an id such as an old gateway would have."""
    texts = {"ihost": "00124b00{:08x}", "open_wemo": "uuid:Socket-1_0-2215K{:09d}"}
    return [
        {
            "entity_id": entity_id,
            "id": texts.get(name, "{}").format(5000 + number),
            "name": f"Bench {number}",
        }
        for number, entity_id in enumerate(entities)
    ]


async def serve(rig, name, entities, *, imported=False):
    """Serve entities, and check that the list and the commands work."""
    port = free_port()
    entry_id = await rig.serve(
        name, entities=[] if imported else entities, port=port, bind_address=LOOPBACK
    )
    if imported:
        await rig.call(
            f"{DOMAIN}.import_served_ids",
            config_entry_id=entry_id,
            ids=_old_ids(name, entities),
        )
    served = Served(rig, name, entry_id, port)
    served.commands = [
        served.request(*command) for command in await CONTRACTS[name][1](served)
    ]
    served.check(len(entities))
    for command, state in zip(served.commands, ("on", "off"), strict=True):
        fetch(command)
        await rig.wait_for_state(entities[0], state)
    return served
