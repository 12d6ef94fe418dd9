"""Token buckets, and the throttle on failed logins."""

from types import SimpleNamespace

import pytest

from custom_components.gateway_bridge.protocols.serving import RequestError, limits
from custom_components.gateway_bridge.protocols.serving.limits import (
    LoginThrottle,
    TokenBucket,
)


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(limits, "monotonic", lambda: clock.now)
    return clock


def fail(throttle, address, times=LoginThrottle.FAILURES_PER_MINUTE):
    for _ in range(times):
        throttle.fail(address)


def is_refused(throttle, address):
    try:
        throttle.check(address)
    except RequestError as refusal:
        return refusal.status == 429
    return False


def test_bucket_refills_evenly_up_to_its_size(clock):
    bucket = TokenBucket(4, 64)
    for seconds, allowed in ((0, 4), (15, 0), (1, 1), (32, 2), (9999, 4)):
        clock.now += seconds
        assert sum(bucket.take() for _ in range(10)) == allowed


def test_refunded_token_can_be_taken_again():
    bucket = TokenBucket(1, 60)
    bucket.take()
    bucket.refund()
    assert [bucket.take(), bucket.take()] == [True, False]


@pytest.mark.parametrize(("failures", "wait"), [(10, 6), (15, 36), (1000, 60)])
def test_more_failures_block_an_address_longer_up_to_a_minute(clock, failures, wait):
    fail(throttle := LoginThrottle(), "a", failures)
    clock.now = wait - 0.01
    assert (is_refused(throttle, "a"), is_refused(throttle, "b")) == (True, False)
    clock.now = wait + 0.01
    assert not is_refused(throttle, "a")


def test_address_that_failed_longest_ago_is_forgotten(monkeypatch):
    monkeypatch.setattr(LoginThrottle, "MAX_ADDRESSES", 2)
    throttle = LoginThrottle()
    for address in "abac":
        fail(throttle, address)
    assert [is_refused(throttle, address) for address in "abc"] == [True, False, True]
