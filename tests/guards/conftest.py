"""Fixtures that serve each contract with a caller."""

from .fixtures import (
    addon,
    admin,
    api,
    file,
    hass_config_dir,
    hass_storage,
    name,
    serve_api,
)

__all__ = [
    "addon",
    "admin",
    "api",
    "file",
    "hass_config_dir",
    "hass_storage",
    "name",
    "serve_api",
]
