"""Functions that break a response. Assign one to `plug.spoiled[path]`."""

import asyncio

from aiohttp import web


def status(code):
    """Answer with an HTTP status and no body."""

    async def spoil(_request, _response):
        return web.Response(status=code)

    return spoil


def cut_after(text, *, admit=False):
    """Cut the body after a text. With `admit`, Content-Length stays the full size."""

    async def spoil(request, response):
        body = b"".join(response.body.partition(text.encode())[:2])
        if not admit:
            return web.Response(body=body)
        stream = web.StreamResponse()
        stream.content_length = len(response.body)
        await stream.prepare(request)
        await stream.write(body)
        request.transport.close()
        return stream

    return spoil


def replace(old, new):
    """Replace a text in the body."""

    async def spoil(_request, response):
        return web.Response(text=response.text.replace(old, new))

    return spoil


async def stall(_request, _response):
    """Never answer."""
    await asyncio.Event().wait()
