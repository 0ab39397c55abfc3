"""A proxy on loopback with the delay and the bandwidth of a distant server."""

import asyncio
import threading
import time
from contextlib import contextmanager, suppress

_PACKET_BYTES = 4096


class SlowLink:
    """It adds nothing until ``throttle``, so that a page can load at full speed."""

    def __init__(self, port):
        self._port = port
        self._delay = self._seconds_per_byte = 0.0
        self._free_at = {"up": 0.0, "down": 0.0}

    def throttle(self, round_trip, bits_per_second):
        self._delay, self._seconds_per_byte = round_trip / 2, 8 / bits_per_second

    @contextmanager
    def serving(self):
        """Gives the port that leads to the server."""
        loop = asyncio.new_event_loop()
        thread = threading.Thread(target=loop.run_forever, daemon=True)
        thread.start()
        starting = asyncio.start_server(self._join, "127.0.0.1", 0)
        server = asyncio.run_coroutine_threadsafe(starting, loop).result()
        try:
            yield server.sockets[0].getsockname()[1]
        finally:
            asyncio.run_coroutine_threadsafe(self._end(server), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()

    async def _end(self, server):
        server.close()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    async def _join(self, from_page, to_page):
        with suppress(OSError, asyncio.CancelledError):
            from_server, to_server = await asyncio.open_connection("127.0.0.1", self._port)
            await asyncio.gather(
                self._carry("up", from_page, to_server), self._carry("down", from_server, to_page)
            )

    async def _carry(self, way, reader, writer):
        packets = asyncio.Queue()

        async def take():
            with suppress(OSError):
                while packet := await reader.read(_PACKET_BYTES if self._delay else 1 << 20):
                    begins = max(self._free_at[way], time.monotonic())
                    self._free_at[way] = begins + len(packet) * self._seconds_per_byte
                    packets.put_nowait((self._free_at[way] + self._delay, packet))
            packets.put_nowait(None)

        async def give():
            while arrival := await packets.get():
                await asyncio.sleep(arrival[0] - time.monotonic())
                writer.write(arrival[1])
            writer.close()

        await asyncio.gather(take(), give())
