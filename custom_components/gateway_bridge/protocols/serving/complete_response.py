"""A reply that needs little of aiohttp's preparation."""

from email.utils import formatdate
from functools import lru_cache
from http import HTTPStatus
from time import time
from typing import Any, override

from aiohttp import HttpVersion11, hdrs, web
from aiohttp.abc import AbstractStreamWriter


@lru_cache(maxsize=1)
def _date(second: int) -> str:
    return formatdate(second, usegmt=True)


class CompleteResponse(web.Response):
    """The reply to most requests: 200 with a body of bytes, or 304.

    aiohttp considers chunks, compression and signal handlers for every reply, which is
    a fifth of the cost of an unchanged list. This class leaves only unusual ones to it.
    """

    _has_cookie = False
    _is_sent = False

    @override
    def set_cookie(self, *args: Any, **kwargs: Any) -> None:
        self._has_cookie = True
        super().set_cookie(*args, **kwargs)

    @property
    @override
    def keep_alive(self) -> bool | None:
        return self._is_sent or super().keep_alive

    @override
    async def prepare(self, request: web.BaseRequest) -> AbstractStreamWriter | None:
        status, headers, body = self.status, self.headers, self.body
        if (
            self._has_cookie
            or not isinstance(body, bytes)
            or not request.keep_alive
            or request.version != HttpVersion11
        ):
            return await super().prepare(request)
        if status == HTTPStatus.NOT_MODIFIED:
            status_line = "HTTP/1.1 304 Not Modified"
        elif status == HTTPStatus.OK and request.method != hdrs.METH_HEAD:
            status_line = "HTTP/1.1 200 OK"
            headers[hdrs.CONTENT_LENGTH] = str(len(body))
        else:
            return await super().prepare(request)
        headers[hdrs.DATE] = _date(int(time()))
        self._is_sent = True
        writer = request.writer
        await writer.write_headers(status_line, headers)
        await writer.write_eof(body)
        return writer

    @override
    async def write_eof(self, data: bytes = b"") -> None:
        if not self._is_sent:
            await super().write_eof(data)
