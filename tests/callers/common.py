"""A caller that `create_client` added, on any served API."""

from tests.guards.contracts import PASSWORD


class Guest:
    """Sends requests with its own credential."""

    def __init__(self, api, client_id, secret):
        self.api = api
        self.id = client_id
        self.secret = secret

    async def send(self, method, path, body=None):
        return await self.api.send(method, path, body, secret=self.secret)

    async def ok(self, method, path, body=None):
        return await self.api.ok(method, path, body, secret=self.secret)

    async def names(self):
        """Return the names of the devices that it is shown."""
        rows = await self.ok("GET", self.api.listing)
        if isinstance(rows, dict):
            rows = rows.get("devices", rows.get("data", {}).get("device_list"))
        return {row.get("label", row["name"]) for row in rows}

    async def is_refused(self):
        return self.api.denied(await self.send("GET", self.api.listing))

    async def update(self, **fields):
        await act(self.api, "update_client", client_id=self.id, **fields)

    async def listed(self):
        """Return its row of `list_clients`."""
        rows = (await act(self.api, "list_clients"))["clients"]
        return next(row for row in rows if row["client_id"] == self.id)


async def act(api, action, **fields):
    """Call an action on the served entry, and return its response."""
    return await api.admin.act(action, api.entry_id, **fields)


def login_of(api):
    """Return the field that `create_client` needs for an API with accounts."""
    return {"password": PASSWORD} if api.name in {"gem", "izot"} else {}


async def add_guest(api, name="guest", **fields):
    """Create a caller, and log it in."""
    created = await act(api, "create_client", name=name, **login_of(api), **fields)
    secret = created.get("token") or f"{name}:{PASSWORD}"
    if api.name == "gem":
        secret = await api.log_in(name)
    return Guest(api, created["client_id"], secret)
