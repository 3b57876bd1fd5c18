"""Open load: requests from many addresses arrive at random, whether or not earlier ones were answered."""

import asyncio
import collections
import random
import re
import time

PATIENCE_SECONDS = 5

# The status is 0 if the connection broke or the client gave up.
Result = collections.namedtuple("Result", "sent request seconds status")


def schedule(seconds, rates):
    """(when, request) for a map of requests to their rates. The same on every run."""
    chance, now, total = random.Random(1), 0, sum(rates.values())
    while (now := now + chance.expovariate(total)) < seconds:
        yield now, chance.choices(list(rates), list(rates.values()))[0]


async def _exchange(port, idle, request, number):
    while idle and idle[-1][0].at_eof():
        idle.pop()[1].close()
    reader, writer = idle.pop() if idle else await asyncio.open_connection("127.0.0.1", port)
    try:
        client = f"198.18.{number // 250 % 20}.{number % 250}"
        writer.write(f"{request} HTTP/1.1\r\nHost: bench\r\nContent-Length: 0\r\nX-Forwarded-For: {client}\r\n\r\n".encode())
        head = (await reader.readuntil(b"\r\n\r\n")).lower()
        await reader.readexactly(int(re.search(rb"content-length: *(\d+)", head)[1]))
    except BaseException:
        writer.close()
        raise
    if b"connection: close" in head:
        writer.close()
    else:
        idle.append((reader, writer))
    return int(head[9:12])


async def _send_all(port, plan, start):
    idle, tasks = [], []

    async def send(when, request, number):
        try:
            status = await asyncio.wait_for(_exchange(port, idle, request, number), PATIENCE_SECONDS)
        except (OSError, EOFError, asyncio.TimeoutError):
            status = 0
        return Result(when, request, time.monotonic() - start - when, status)

    for number, (when, request) in enumerate(plan):
        await asyncio.sleep(start + when - time.monotonic())
        tasks.append(asyncio.create_task(send(when, request, number)))
    results = await asyncio.gather(*tasks)
    for _, writer in idle:
        writer.close()
    return results


def send(port, plan, start):
    """Each request is timed from when it was due. `start` is a moment of time.monotonic()."""
    return asyncio.run(_send_all(port, plan, start))
