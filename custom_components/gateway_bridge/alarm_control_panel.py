"""Alarm control panel for a gateway's security modes."""

from typing import override

from homeassistant.components.alarm_control_panel import (
    AlarmControlPanelEntity,
    AlarmControlPanelEntityDescription,
)
from homeassistant.components.alarm_control_panel.const import (
    AlarmControlPanelEntityFeature,
    AlarmControlPanelState,
)

from .entity import GatewayEntity
from .exposure.mapping.alarms import FEATURES
from .model import Kind, Security
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0


class GatewayAlarmPanel(GatewayEntity, AlarmControlPanelEntity):
    """Arms and disarms the gateway. No code is needed, since its API takes none."""

    _attr_code_arm_required = False

    descriptions = {
        Kind.SECURITY: AlarmControlPanelEntityDescription(
            key=Kind.SECURITY, translation_key=Kind.SECURITY
        )
    }

    @property
    @override
    def supported_features(self) -> AlarmControlPanelEntityFeature:
        modes = self.capability.options
        return AlarmControlPanelEntityFeature(
            sum(feature for mode, feature in FEATURES.items() if mode in modes)
        )

    @property
    @override
    def alarm_state(self) -> AlarmControlPanelState | None:
        mode = self.device.text(*self.key)
        return AlarmControlPanelState(mode) if mode else None

    @override
    async def async_alarm_disarm(self, code: str | None = None) -> None:
        await self._write({self.key: Security.DISARMED})

    @override
    async def async_alarm_arm_home(self, code: str | None = None) -> None:
        await self._write({self.key: Security.ARMED_HOME})

    @override
    async def async_alarm_arm_away(self, code: str | None = None) -> None:
        await self._write({self.key: Security.ARMED_AWAY})

    @override
    async def async_alarm_arm_night(self, code: str | None = None) -> None:
        await self._write({self.key: Security.ARMED_NIGHT})


async_setup_entry = platform_setup(GatewayAlarmPanel)
