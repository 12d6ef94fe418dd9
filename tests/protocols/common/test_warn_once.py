"""Warnings that are logged once."""

import logging

from custom_components.gateway_bridge.protocols.common.warn_once import (
    MAX_WARNINGS,
    WarnOnce,
)


def test_warning_repeats_only_after_its_condition_has_ended(caplog):
    warn = WarnOnce(logging.getLogger(__name__))
    for attempt in (1, 2):
        warn("clock", "attempt %s", attempt)
    warn.forget("clock")
    warn("clock", "attempt %s", 3)
    assert caplog.messages == ["attempt 1", "attempt 3"]


def test_endless_new_keys_do_not_flood_the_log(caplog):
    warn = WarnOnce(logging.getLogger(__name__))
    for key in range(MAX_WARNINGS * 2):
        warn(key, "odd device")
    assert len(caplog.messages) == MAX_WARNINGS
