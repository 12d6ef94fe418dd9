"""A client for Home Assistant's REST and WebSocket APIs."""

from contextlib import asynccontextmanager

from .config import DOMAIN
from .flows import Flow
from .waiting import TIMEOUT, wait_until

ENTRIES = "/api/config/config_entries"


class ApiError(Exception):
    """Home Assistant refused a request.

    The code is the HTTP status, or the WebSocket API's error code.
    """

    def __init__(self, code, message):
        super().__init__(f"{code}: {message}")
        self.code = code
        self.message = message


class Api:
    """Calls Home Assistant as its administrator.

    The session carries no credentials, so a test can also use it as an outside caller.
    """

    def __init__(self, url):
        self.url = url
        self.session = None
        self.token = None

    async def rest(self, method, path, json=None, **options):
        """Make a REST call and return the decoded reply."""
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        async with self.session.request(
            method, self.url + path, json=json, headers=headers, **options
        ) as reply:
            if not reply.ok:
                raise ApiError(reply.status, f"{method} {path}: {await reply.text()}")
            return await reply.json()

    @asynccontextmanager
    async def websocket(self):
        """Open an authenticated WebSocket, for subscriptions and the like."""
        async with self.session.ws_connect(
            f"{self.url}/api/websocket", max_msg_size=0
        ) as socket:
            await socket.receive_json()
            await socket.send_json({"type": "auth", "access_token": self.token})
            reply = await socket.receive_json()
            if reply["type"] != "auth_ok":
                raise ApiError(reply["type"], reply["message"])
            yield socket

    async def ws(self, command, /, **fields):
        """Send one WebSocket command and return its result."""
        async with self.websocket() as socket:
            await socket.send_json({"id": 1, "type": command, **fields})
            reply = await socket.receive_json()
        if not reply["success"]:
            raise ApiError(reply["error"]["code"], reply["error"]["message"])
        return reply["result"]

    async def states(self):
        """Return every state, by entity id."""
        states = await self.rest("GET", "/api/states")
        return {state["entity_id"]: state for state in states}

    async def state(self, entity_id):
        """Return an entity's state object, or None."""
        try:
            return await self.rest("GET", f"/api/states/{entity_id}")
        except ApiError as err:
            if err.code != 404:
                raise
            return None

    async def wait_for_state(
        self, entity_id, state=None, *, timeout=TIMEOUT, **attributes
    ):
        """Wait until an entity exists, with this state and these attributes if given."""
        return await wait_until(
            lambda: self.state(entity_id),
            lambda found: (
                found is not None
                and state in (None, found["state"])
                and attributes.items() <= found["attributes"].items()
            ),
            what=f"{entity_id} to have state {state!r} and attributes {attributes}",
            timeout=timeout,
        )

    async def call(self, action, /, *, return_response=False, **data):
        """Call an action such as light.turn_on, and return its response if asked."""
        domain, service = action.split(".")
        result = await self.ws(
            "call_service",
            domain=domain,
            service=service,
            service_data=data,
            return_response=return_response,
        )
        return result.get("response")

    async def entries(self, domain=DOMAIN):
        """Return an integration's config entries."""
        return await self.ws("config_entries/get", domain=domain)

    async def wait_for_entry(self, entry_id, state="loaded"):
        """Wait until a config entry is in a state."""
        reply = await wait_until(
            lambda: self.ws("config_entries/get_single", entry_id=entry_id),
            lambda reply: reply["config_entry"]["state"] == state,
            what=f"a config entry to be {state}",
        )
        return reply["config_entry"]

    async def remove_entry(self, entry_id):
        """Delete a config entry."""
        await self.rest("DELETE", f"{ENTRIES}/entry/{entry_id}")

    async def entities(self, entry_id):
        """Return the entity registry's rows for a config entry."""
        rows = await self.ws("config/entity_registry/list")
        return [row for row in rows if row["config_entry_id"] == entry_id]

    async def issues(self, domain=DOMAIN):
        """Return an integration's open repairs."""
        issues = (await self.ws("repairs/list_issues"))["issues"]
        return [issue for issue in issues if issue["domain"] == domain]

    async def config_flow(self, domain=DOMAIN, *, entry_id=None):
        """Start a config flow, or a reconfigure flow if `entry_id` is given."""
        fields = {"entry_id": entry_id} if entry_id else {}
        return await Flow.start(self, f"{ENTRIES}/flow", handler=domain, **fields)

    async def serve(self, contract, **options):
        """Serve an API, and return its entry's id once it is loaded."""
        flow = await (await self.config_flow()).choose("serve")
        await flow.submit(contract=contract)
        await flow.submit(**options)
        await self.wait_for_entry(flow.entry_id)
        return flow.entry_id

    async def pending_flow(self, source, domain=DOMAIN):
        """Wait for a flow that Home Assistant starts itself, such as reauth."""

        async def matching():
            return [
                flow
                for flow in await self.ws("config_entries/flow/progress")
                if flow["handler"] == domain and flow["context"]["source"] == source
            ]

        flows = await wait_until(matching, what=f"a {source} flow")
        return await Flow(self, f"{ENTRIES}/flow", flows[0]).refresh()

    async def options_flow(self, entry_id):
        """Start an entry's options flow."""
        return await Flow.start(self, f"{ENTRIES}/options/flow", handler=entry_id)

    async def subentry_flow(self, entry_id, subentry_type, *, subentry_id=None):
        """Start a flow that adds a subentry, or reconfigures `subentry_id`."""
        fields = {"subentry_id": subentry_id} if subentry_id else {}
        return await Flow.start(
            self,
            f"{ENTRIES}/subentries/flow",
            handler=[entry_id, subentry_type],
            **fields,
        )

    async def repair_flow(self, issue_id, domain=DOMAIN):
        """Start the flow that fixes a repair."""
        return await Flow.start(
            self, "/api/repairs/issues/fix", handler=domain, issue_id=issue_id
        )
