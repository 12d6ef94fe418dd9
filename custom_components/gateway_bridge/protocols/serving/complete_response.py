"""Replies that need little of aiohttp's preparation."""

from email.utils import formatdate
from functools import lru_cache
from http import HTTPStatus
from time import time
from typing import override

from aiohttp import HttpVersion11, hdrs, web
from aiohttp.abc import AbstractStreamWriter


@lru_cache(maxsize=1)
def _date(second: int) -> str:
    return formatdate(second, usegmt=True)


class CompleteResponse(web.Response):
    """A reply of which only the headers change after it has been created.

    For every reply, aiohttp considers cookies, chunks and compression, and signals
    `on_response_prepare`. That is a fifth of the cost of an unchanged list, so this class
    sends the usual ones itself: 200 and 304, on an HTTP/1.1 connection that stays open.
    """

    _sent_length = 0

    @property
    @override
    def prepared(self) -> bool:
        return self._sent_length > 0 or super().prepared

    @property
    @override
    def keep_alive(self) -> bool | None:
        return self._sent_length > 0 or super().keep_alive

    @property
    @override
    def body_length(self) -> int:
        return self._sent_length or super().body_length

    @override
    async def prepare(self, request: web.BaseRequest) -> AbstractStreamWriter | None:
        status, headers, body = self.status, self.headers, self.body
        is_usual = request.keep_alive and request.version == HttpVersion11
        if not (is_usual and isinstance(body, bytes)):
            return await super().prepare(request)
        if status == HTTPStatus.NOT_MODIFIED:
            status_line = "HTTP/1.1 304 Not Modified"
        elif status == HTTPStatus.OK and request.method != hdrs.METH_HEAD:
            status_line = "HTTP/1.1 200 OK"
            headers[hdrs.CONTENT_LENGTH] = str(len(body))
        else:
            return await super().prepare(request)
        headers[hdrs.DATE] = _date(int(time()))
        writer = request.writer
        await writer.write_headers(status_line, headers)
        await writer.write_eof(body)
        self._sent_length = writer.output_size
        return writer

    @override
    async def write_eof(self, data: bytes = b"") -> None:
        if not self._sent_length:
            await super().write_eof(data)


class AdjustableResponse(CompleteResponse):
    """A reply that a handler may change further. If it does, aiohttp sends it."""

    @override
    async def prepare(self, request: web.BaseRequest) -> AbstractStreamWriter | None:
        if self.cookies or self.compression or self.chunked or self.keep_alive is False:
            return await web.Response.prepare(self, request)
        return await super().prepare(request)
