"""A storage in memory, for code that needs no Home Assistant."""

from contextlib import asynccontextmanager
import json

from custom_components.gateway_bridge.model import StorageError


class Memory:
    """Holds one table as JSON, and validates its rows whenever it is opened."""

    def __init__(self):
        self.data = {}
        self.full = False

    def section(self, _name, row):
        for value in self.data.values():
            row(value)
        return self

    @asynccontextmanager
    async def edit(self):
        table = json.loads(json.dumps(self.data))
        yield table
        if self.full:
            raise StorageError("the disk is full")
        self.data = json.loads(json.dumps(table))
