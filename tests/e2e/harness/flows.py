"""Config, options, subentry and repair flows, stepped through as the frontend does."""

from .waiting import TIMEOUT, wait_until


class FlowError(Exception):
    """A flow is not at the step that was expected."""


class Flow:
    """A flow in progress. `result` holds its current step."""

    def __init__(self, api, path, result):
        self.result = result
        self._api = api
        self._path = f"{path}/{result['flow_id']}"

    @classmethod
    async def start(cls, api, path, **fields):
        """Start a flow and return it at its first step."""
        return cls(api, path, await api.rest("POST", path, fields))

    @property
    def entry_id(self):
        """Return the id of the entry that a config flow has created."""
        return self.expect("create_entry").result["result"]["entry_id"]

    def expect(self, result_type, step_id=None):
        """Raise unless the flow is at this kind of step."""
        if self.result["type"] != result_type or step_id not in (
            None,
            self.result.get("step_id"),
        ):
            raise FlowError(f"Expected {step_id or result_type}, got {self.result}")
        return self

    async def submit(self, **fields):
        """Submit the current form."""
        self.result = await self._api.rest("POST", self._path, fields)
        return self

    async def choose(self, option):
        """Pick an option of the current menu."""
        return await self.expect("menu").submit(next_step_id=option)

    async def refresh(self):
        """Ask for the current step again."""
        self.result = await self._api.rest("GET", self._path)
        return self

    async def wait(self, timeout=TIMEOUT):
        """Poll a progress step, if the flow is at one, until it moves on."""

        async def step():
            if self.result["type"] in ("progress", "progress_done"):
                await self.refresh()
            return self.result

        await wait_until(
            step,
            lambda result: result["type"] not in ("progress", "progress_done"),
            what="a progress step to end",
            timeout=timeout,
        )
        return self

    async def close(self):
        """Abandon the flow, as closing its dialog does."""
        await self._api.rest("DELETE", self._path)
