"""Logins and sessions."""

import asyncio
from types import SimpleNamespace
from unittest.mock import Mock

import bcrypt
import pytest

from custom_components.gateway_bridge.protocols.serving import (
    ApiRequest,
    RequestError,
    accounts as module,
    passwords,
)
from custom_components.gateway_bridge.protocols.serving.accounts import (
    MAX_SESSIONS,
    Accounts,
)
from custom_components.gateway_bridge.protocols.serving.limits import LoginThrottle

HOUR = 3600


def new_call():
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


def holds(accounts, token):
    return accounts.resume(new_call(), token) is not None


async def test_login_and_session_name_the_caller(accounts):
    account = await accounts.log_in(first := new_call(), " ann ", "nna")
    accounts.resume(second := new_call(), accounts.open_session(account, HOUR))
    assert [(it.caller_id, it.username) for it in (first, second)] == [
        ("ANN", "ann")
    ] * 2


@pytest.mark.parametrize(
    ("username", "password"),
    [("ann", "wrong"), ("ann", "neb"), ("Ann", "nna"), ("eve", "nna"), ("ben", "neb")],
)
async def test_every_failure_costs_the_same(
    accounts, stored, monkeypatch, username, password
):
    stored["BEN"]["is_active"] = False
    await accounts.log_in(new_call(), "ann", "nna")
    monkeypatch.setattr(bcrypt, "hashpw", hashpw := Mock(wraps=bcrypt.hashpw))
    monkeypatch.setattr(accounts.throttle, "fail", fail := Mock())
    assert await accounts.log_in(call := new_call(), username, password) is None
    [(prepared, salt)] = (it.args for it in hashpw.call_args_list)
    assert (len(prepared), salt[:7]) == (44, b"$2b$04$")
    assert (fail.call_count, call.caller_id) == (1, "")


async def test_throttled_caller_costs_no_hash(accounts, monkeypatch):
    monkeypatch.setattr(LoginThrottle, "FAILURES_PER_MINUTE", 1)
    await accounts.log_in(new_call(), "ann", "wrong")
    monkeypatch.setattr(bcrypt, "hashpw", hashpw := Mock())
    with pytest.raises(RequestError):
        await accounts.log_in(new_call(), "ann", "nna")
    hashpw.assert_not_called()


@pytest.mark.parametrize("change", [{"password_hash": "new"}, {"is_active": False}])
async def test_change_during_a_login(accounts, stored, change):
    login = asyncio.create_task(accounts.log_in(new_call(), "ann", "nna"))
    await asyncio.sleep(0)
    stored["ANN"] = stored["ANN"] | change
    assert await login is None


@pytest.mark.parametrize("change", [{"password_hash": "new"}, {"is_active": False}])
async def test_undoing_a_change_revives_no_session(accounts, stored, change):
    ann, ben, before = sign_in(accounts, "ANN"), sign_in(accounts, "BEN"), stored["ANN"]
    stored["ANN"] = before | change
    accounts.review()
    stored["ANN"] = before
    assert (holds(accounts, ann), holds(accounts, ben)) == (False, True)


async def test_session_ends(accounts, stored, monkeypatch):
    monkeypatch.setattr(module, "time", lambda: 0)
    left, expired = sign_in(accounts, "ANN"), sign_in(accounts, "ANN")
    removed = sign_in(accounts, "BEN")
    accounts.end_session(left)
    del stored["BEN"]
    assert not any(holds(accounts, it) for it in (left, removed, "", None))
    assert holds(accounts, expired)
    monkeypatch.setattr(module, "time", lambda: HOUR)
    assert not holds(accounts, expired)


async def test_one_session_too_many_ends_the_accounts_oldest(accounts):
    ben = sign_in(accounts, "BEN")
    oldest, *rest = (sign_in(accounts, "ANN") for _ in range(MAX_SESSIONS + 1))
    assert not holds(accounts, oldest)
    assert all(holds(accounts, it) for it in (ben, *rest))
