"""Server-sent events."""

import asyncio
from dataclasses import dataclass, field

from aiohttp import web


@dataclass(eq=False)
class Stream:
    """One open event stream; None in its queue ends it."""

    version: int
    token: str
    silent: bool = False
    queue: asyncio.Queue = field(default_factory=asyncio.Queue)
    ended: asyncio.Event = field(default_factory=asyncio.Event)

    def send(self, chunk):
        """Queue bytes, unless the stream has been silenced."""
        if not self.silent:
            self.queue.put_nowait(chunk)

    async def serve(self, request, sim):
        """Write what is queued until the stream ends or its token is revoked."""
        response = web.StreamResponse(
            headers={"Content-Type": "text/event-stream", "Cache-Control": "no-cache"}
        )
        try:
            await response.prepare(request)
            while True:
                try:
                    chunk = await asyncio.wait_for(self.queue.get(), sim.keep_alive)
                except TimeoutError:
                    self.send(b": keep-alive\n\n")
                    continue
                if chunk is None or self.token not in sim.tokens:
                    break
                await response.write(chunk)
                self.queue.task_done()
        except ConnectionError:
            pass
        finally:
            self.ended.set()
        return response

    async def flush(self):
        """Wait until the queue has been written or the stream has ended."""
        waits = [asyncio.create_task(c) for c in (self.queue.join(), self.ended.wait())]
        try:
            await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for wait in waits:
                wait.cancel()
