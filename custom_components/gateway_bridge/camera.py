"""Cameras whose stream URL a gateway provides."""

from typing import override

from homeassistant.components.camera import (
    Camera,
    CameraEntityDescription,
    CameraEntityFeature,
)
from homeassistant.core import callback

from .coordinator import GatewayCoordinator
from .entity import GatewayEntity
from .model import Change, Device, Key, Kind
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0


class GatewayCamera(GatewayEntity, Camera):
    """A camera. Its URL may contain a password, so it is never a state attribute."""

    _attr_supported_features = CameraEntityFeature.STREAM

    descriptions = {Kind.STREAM: CameraEntityDescription(key=Kind.STREAM, name=None)}

    def __init__(
        self, coordinator: GatewayCoordinator, device: Device, key: Key
    ) -> None:
        """Create the camera."""
        super().__init__(coordinator, device, key)
        Camera.__init__(self)

    @property
    @override
    def use_stream_for_stills(self) -> bool:
        return True

    @override
    async def stream_source(self) -> str | None:
        return self.device.text(*self.key)

    @callback
    @override
    def _handle_change(self, change: Change) -> None:
        source = change.device.text(*self.key)
        if self.stream and source and source != self.stream.source:
            self.stream.update_source(source)
        super()._handle_change(change)


async_setup_entry = platform_setup(GatewayCamera)
