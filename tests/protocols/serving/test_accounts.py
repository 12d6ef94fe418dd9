"""Logins and sessions."""

import asyncio
from types import SimpleNamespace
from unittest.mock import Mock

import bcrypt
import pytest

from custom_components.gateway_bridge.protocols.serving import (
    ApiRequest,
    RequestError,
    accounts as accounts_module,
    passwords,
)
from custom_components.gateway_bridge.protocols.serving.accounts import (
    MAX_SESSIONS,
    Accounts,
)
from custom_components.gateway_bridge.protocols.serving.limits import LoginThrottle

HOUR = 3600


def new_request():
    return ApiRequest(SimpleNamespace(remote="192.168.1.2"), "", "/")


@pytest.fixture
async def stored(monkeypatch):
    """Return the accounts' data by id. Each password is its username, reversed."""
    monkeypatch.setattr(passwords, "ROUNDS", 4)
    return {
        name.upper(): {
            "username": name,
            "password_hash": await passwords.hash_password(name[::-1]),
        }
        for name in ("ann", "ben")
    }


@pytest.fixture
def accounts(stored):
    return Accounts(SimpleNamespace(subentries=lambda _: stored))


def sign_in(accounts, account_id):
    return accounts.open_session(accounts.get(account_id), HOUR)


def is_valid(accounts, token):
    return accounts.resume(new_request(), token) is not None


async def test_login_and_session_record_the_caller_on_the_request(accounts):
    account = await accounts.log_in(first := new_request(), " ann ", "nna")
    accounts.resume(second := new_request(), accounts.open_session(account, HOUR))
    assert [(request.caller_id, request.username) for request in (first, second)] == [
        ("ANN", "ann")
    ] * 2


@pytest.mark.parametrize(
    ("username", "password"),
    [("ann", "wrong"), ("ann", "neb"), ("Ann", "nna"), ("eve", "nna"), ("ben", "neb")],
)
async def test_every_failed_login_computes_one_hash_of_the_same_cost(
    accounts, stored, monkeypatch, username, password
):
    stored["BEN"]["is_active"] = False
    await accounts.log_in(new_request(), "ann", "nna")
    monkeypatch.setattr(bcrypt, "hashpw", hashpw := Mock(wraps=bcrypt.hashpw))
    monkeypatch.setattr(accounts.throttle, "fail", fail := Mock())
    assert await accounts.log_in(call := new_request(), username, password) is None
    [(prepared, salt)] = (hashed.args for hashed in hashpw.call_args_list)
    assert (len(prepared), salt[:7]) == (44, b"$2b$04$")
    assert (fail.call_count, call.caller_id) == (1, "")


async def test_throttled_login_is_refused_without_hashing(accounts, monkeypatch):
    monkeypatch.setattr(LoginThrottle, "FAILURES_PER_MINUTE", 1)
    await accounts.log_in(new_request(), "ann", "wrong")
    monkeypatch.setattr(bcrypt, "hashpw", hashpw := Mock())
    with pytest.raises(RequestError):
        await accounts.log_in(new_request(), "ann", "nna")
    hashpw.assert_not_called()


@pytest.mark.parametrize("change", [{"password_hash": "new"}, {"is_active": False}])
async def test_login_fails_if_the_account_changes_meanwhile(accounts, stored, change):
    login = asyncio.create_task(accounts.log_in(new_request(), "ann", "nna"))
    await asyncio.sleep(0)
    stored["ANN"] = stored["ANN"] | change
    assert await login is None


@pytest.mark.parametrize("change", [{"password_hash": "new"}, {"is_active": False}])
async def test_undoing_an_account_change_does_not_restore_sessions(
    accounts, stored, change
):
    ann = sign_in(accounts, "ANN")
    ben = sign_in(accounts, "BEN")
    before = stored["ANN"]
    stored["ANN"] = before | change
    accounts.review()
    stored["ANN"] = before
    assert (is_valid(accounts, ann), is_valid(accounts, ben)) == (False, True)


async def test_session_ends_on_logout_account_removal_or_expiry(
    accounts, stored, monkeypatch
):
    monkeypatch.setattr(accounts_module, "time", lambda: 0)
    left = sign_in(accounts, "ANN")
    expired = sign_in(accounts, "ANN")
    removed = sign_in(accounts, "BEN")
    accounts.end_session(left)
    del stored["BEN"]
    assert not any(is_valid(accounts, token) for token in (left, removed, "", None))
    assert is_valid(accounts, expired)
    monkeypatch.setattr(accounts_module, "time", lambda: HOUR)
    assert not is_valid(accounts, expired)


async def test_one_session_too_many_ends_the_accounts_oldest(accounts):
    ben = sign_in(accounts, "BEN")
    oldest, *rest = (sign_in(accounts, "ANN") for _ in range(MAX_SESSIONS + 1))
    assert not is_valid(accounts, oldest)
    assert all(is_valid(accounts, token) for token in (ben, *rest))
