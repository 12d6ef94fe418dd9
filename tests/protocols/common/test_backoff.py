"""Delays between retries."""

from custom_components.gateway_bridge.protocols.common.backoff import Backoff


def test_delay_doubles_up_to_the_longest_and_starts_over_after_a_success():
    backoff = Backoff(1, 5)
    assert [backoff.next_delay() for _ in range(5)] == [1, 2, 4, 5, 5]
    backoff.reset()
    assert backoff.next_delay() == 1
