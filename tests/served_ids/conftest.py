"""Fixtures that serve each API with a caller."""

from tests.guards.fixtures import addon, admin, api, name, serve_api

__all__ = ["addon", "admin", "api", "name", "serve_api"]
