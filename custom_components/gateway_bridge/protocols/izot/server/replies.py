"""Turning data into a reply in the format that was asked for."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from http import HTTPStatus
import re
import secrets
from typing import Any

from aiohttp import hdrs, web
from yarl import URL

from ...common.jsonio import as_dict
from ...serving import ApiRequest, RequestError, json_response
from . import pages
from .access import CSRF_FIELD, FORMS, NO_LOGIN, IzotAccess, take_write
from .formats import Format, negotiate, to_xml, to_yaml
from .progress import RESULTS

_PATH_TRAVERSAL = re.compile(r"\\|/(\.|%2e)", re.IGNORECASE)
_MAX_INLINE_ROWS = 20
"""Longer lists are written in a thread, so that they do not block the event loop."""


@lru_cache(maxsize=16)
def _base(origin: URL, prefix: str) -> str:
    return f"{origin}{prefix}"


def base_of(call: ApiRequest) -> str:
    """Return the base URL for links: the address at which the caller reached the API."""
    return _base(call.origin, call.prefix)


def own_path(call: ApiRequest, target: object) -> str:
    """Return a redirect target if it is inside the API, or else the API's root."""
    root = f"{call.prefix}/api/"
    if not (isinstance(target, str) and target.isascii() and target.isprintable()):
        return root
    escapes = _PATH_TRAVERSAL.search(target.partition("?")[0])
    return target if target.startswith(root) and not escapes else root


class Replies:
    """Writes replies in every format."""

    def __init__(self, access: IzotAccess) -> None:
        """Use `access` for the cookies and CSRF tokens of the HTML pages."""
        self._access = access
        self._lock = asyncio.Lock()

    async def send(
        self,
        call: ApiRequest,
        data: Any,
        title: str,
        status: HTTPStatus = HTTPStatus.OK,
        *,
        datapoint: Mapping[str, Any] | None = None,
        table: Sequence[Mapping[str, Any]] = (),
    ) -> web.Response:
        """Return a reply.

        An HTML page also has a form for `datapoint`, and lists the datapoints in `table`.
        """
        response, write = self._prepare(
            call,
            negotiate(call.request),
            data,
            title,
            status,
            datapoint=datapoint,
            table=table,
        )
        if write and isinstance(data, list) and len(data) > _MAX_INLINE_ROWS:
            async with self._lock:
                response.body = await asyncio.to_thread(write)
        elif write:
            response.body = write()
        return response

    def error(
        self,
        call: ApiRequest,
        status: HTTPStatus,
        body: Any,
        back: object = None,
        *,
        is_stale: bool = False,
    ) -> web.Response:
        """Return an error reply. It is JSON if the requested format is unsupported.

        With `is_stale`, an HTML page explains that the form came from an expired page.
        """
        try:
            format_ = negotiate(call.request)
        except RequestError:
            format_ = Format.JSON
        reasons = as_dict(body).values()
        problem = (
            " ".join(
                reason if isinstance(reason, str) else " ".join(reason)
                for reason in reasons
            )
            or None
        )
        if problem == NO_LOGIN and call.request.method == hdrs.METH_GET:
            problem = None  # Show the login form without an error at first.
        if results := call.request.get(RESULTS):
            body = {**body, "results": results}
        needs_login = status is HTTPStatus.FORBIDDEN and not call.caller_id
        title = "Log in" if needs_login else status.phrase
        response, write = self._prepare(
            call,
            format_,
            body,
            title,
            status,
            problem=problem,
            back=back,
            is_stale=is_stale,
        )
        if write:
            response.body = write()
        return response

    def _prepare(
        self,
        call: ApiRequest,
        format_: Format,
        data: Any,
        title: str,
        status: HTTPStatus,
        *,
        datapoint: Mapping[str, Any] | None = None,
        table: Sequence[Mapping[str, Any]] = (),
        is_stale: bool = False,
        problem: str | None = None,
        back: object = None,
    ) -> tuple[web.Response, Callable[[], bytes] | None]:
        """Return a reply, and a function that renders its body if it is not JSON."""
        if format_ is Format.JSON:
            return json_response(data, status), None
        response = web.Response(status=status, content_type=format_, charset="utf-8")
        write = partial(to_xml if format_ is Format.XML else to_yaml, data)
        if format_ is Format.HTML:
            if (cookie := self._access.cookie(call)) is None:
                self._access.set_cookie(call, response, cookie := secrets.token_hex(16))
            url = call.request.rel_url
            plain = url.with_path(
                call.prefix + call.path, encoded=True, keep_query=True
            )
            here = own_path(call, back or str(plain))
            write = partial(
                pages.render,
                data,
                f"{call.request.scheme}://",
                title=title,
                status=status,
                problem=problem,
                datapoint=datapoint,
                is_written=datapoint and take_write(call, response, datapoint["id"]),
                table=table,
                is_stale=is_stale,
                has_cookie=self._access.cookie(call) is not None,
                method=call.request.method,
                prefix=call.prefix,
                path=call.path,
                query=url.query_string,
                here=here,
                formats={
                    name: URL(here, encoded=True).update_query(format=name)
                    for name in ("json", "xml", "yaml")
                },
                forms=call.prefix + FORMS,
                username=call.username if call.caller_id else None,
                csrf=self._access.csrf_token(cookie),
                csrf_field=CSRF_FIELD,
            )
        return response, lambda: write().encode(errors="replace")
