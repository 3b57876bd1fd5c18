"""An app with a few workers and a queue without bound. It sleeps, so its capacity is exact.

Usage: worker_app.py PORT TALLY. A request takes 40 ms, or N ms if it has ?ms=N. /workers/N changes
the number of workers. The file TALLY gets a + for each request read and a - for each answer.
"""

import asyncio
import collections
import os
import re
import sys

OK = b"HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nok\n"


class Workers:
    def __init__(self, tally):
        self.count, self.busy, self.queue, self.tally = 8, 0, collections.deque(), tally

    def submit(self, seconds, answer):
        os.write(self.tally, b"+")
        self.queue.append((seconds, answer))
        self.work(asyncio.get_running_loop().time())

    def work(self, now):
        while self.queue and self.busy < self.count:
            seconds, answer = self.queue.popleft()
            self.busy += 1
            asyncio.get_running_loop().call_at(now + seconds, self.finish, now + seconds, answer)

    def finish(self, due, answer):
        self.busy -= 1
        answer()
        os.write(self.tally, b"-")
        # From when it was due, so that a late timer costs no capacity.
        self.work(due)


class Connection(asyncio.Protocol):
    """Like most apps, it does the work even if the client has left."""

    def __init__(self, workers):
        self.workers, self.head = workers, b""

    def connection_made(self, transport):
        self.transport = transport

    def data_received(self, data):
        self.head += data
        if not self.head.endswith(b"\r\n\r\n"):
            return
        line, self.head = self.head.partition(b"\r\n")[0], b""
        resize, millis = re.search(rb"/workers/(\d+)", line), re.search(rb"\?ms=(\d+)", line)
        if resize:
            self.workers.count = int(resize[1])
            self.answer(line)
        else:
            self.workers.submit(int(millis[1]) / 1000 if millis else 0.04, lambda: self.answer(line))

    def answer(self, line):
        if not self.transport.is_closing():
            self.transport.write(OK)
            if line.endswith(b"HTTP/1.0"):
                self.transport.close()


async def main():
    workers = Workers(os.open(sys.argv[2], os.O_WRONLY | os.O_CREAT | os.O_APPEND))
    server = await asyncio.get_running_loop().create_server(lambda: Connection(workers), "127.0.0.1", int(sys.argv[1]), backlog=4096)
    await server.serve_forever()


asyncio.run(main())
