"""The Redis of bench/soak, and its quiet faults: it answers, but has lost data or is moving it."""

import itertools
import json
import subprocess

from .lab import BenchError, tool
from .stack import api, call, until

TOKEN = "a-token-for-one-run-on-loopback"
SHARED = "levee:v1:{soak}:"
# Leaves Redis no room for long: each write evicts keys at random, Levee's among them.
FILL = "for i = 1, 200 do redis.call('SET', 'filler:' .. ARGV[1] .. i, string.rep('x', 10000), 'EX', 5) end"


def redis(port, *words):
    command = [tool("redis-cli"), "-p", port, *words]
    return subprocess.run([str(word) for word in command], capture_output=True, text=True, check=True).stdout.strip()


def start_redis(system, name, *options):
    port = system.ports[name]
    system.run(name, tool("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", "", *options)
    until(f"the start of {name}", lambda: answers(port))
    return port


def answers(port):
    try:
        return redis(port, "PING") == "PONG"
    except subprocess.CalledProcessError:
        return False


class OneRedis:
    """One server. During each loss a key is revoked and one added, and a block is lifted and one made."""

    PORTS = ["redis", "replica"]

    def __init__(self, system):
        self.system, self.port = system, system.ports["redis"]
        self.numbers = itertools.count(1)
        self.keys, self.revoked, self.blocks, self.lifted = {}, {}, [], []

    def start(self):
        start_redis(self.system, "redis")

    def section(self):
        return f"redis://127.0.0.1:{self.port}"

    def faults(self):
        process = self.system.processes["redis"]
        yield "redis killed", process.kill, process.start
        yield "redis hung", process.hang, process.resume
        yield "redis snapshot", self.crash_after_snapshot, self.start_from_snapshot
        yield "redis replica", self.cut_off_replica, self.take_replicas_data
        yield "redis evicting", self.evict, self.stop_evicting

    def crash_after_snapshot(self):
        self.change_around(lambda: redis(self.port, "SAVE"))
        self.system.processes["redis"].kill()

    def start_from_snapshot(self):
        self.system.processes["redis"].start()
        until("the snapshot to load", lambda: answers(self.port))
        (self.system.folder / "dump.rdb").unlink()

    def cut_off_replica(self):
        replica = start_redis(self.system, "replica", "--dbfilename", "replica.rdb")
        self.change_around(lambda: self.copy(self.port, replica))

    def take_replicas_data(self):
        """To the pods, this is the stale replica being promoted behind the same address."""
        self.copy(self.system.ports["replica"], self.port)
        self.system.processes["replica"].kill()
        for snapshot in self.system.folder.glob("*.rdb"):
            snapshot.unlink()

    def evict(self):
        self.change_around(lambda: None)
        used = int(redis(self.port, "INFO", "memory").partition("used_memory:")[2].split()[0])
        redis(self.port, "CONFIG", "SET", "maxmemory-policy", "allkeys-random")
        redis(self.port, "CONFIG", "SET", "maxmemory", used + 2**20)
        for batch in range(200):
            redis(self.port, "EVAL", FILL, 0, batch)

    def stop_evicting(self):
        redis(self.port, "CONFIG", "SET", "maxmemory", 0)

    @staticmethod
    def copy(source, target):
        redis(source, "CONFIG", "SET", "repl-diskless-sync-delay", 0)
        redis(target, "REPLICAOF", "127.0.0.1", source)
        until("the copy", lambda: "master_link_status:up" in redis(target, "INFO", "replication"))
        redis(target, "REPLICAOF", "NO", "ONE")

    def change_around(self, moment):
        """Adds a key and a block, and replaces both after the moment that Redis will return to."""
        name, address = self.add()
        moment()
        self.call("DELETE", f"/keys/{name}")
        self.call("DELETE", f"/decisions?target={address}")
        self.revoked[name] = self.keys.pop(name)
        self.lifted.append(self.blocks.pop())
        self.add()

    def add(self):
        number = next(self.numbers)
        name, address = f"key{number}", f"203.0.113.{number}"
        self.keys[name] = self.call("POST", "/keys", {"name": name})["key"]
        self.call("POST", "/decisions", {"target": address, "for": "1h"})
        self.blocks.append(address)
        return name, address

    def call(self, method, path, body=None):
        return api(self.system.ports["detector"], TOKEN, method, path, body)

    def is_whole(self):
        """Whether Redis has the keys and blocks for a new pod. A revoked key that works fails the run."""
        for pod in "ab":
            for name, key in self.revoked.items():
                if call(self.system.ports[pod], "/keyed", headers={"X-Api-Key": key}).status == 200:
                    raise BenchError(f"the revoked {name} works again on sidecar {pod}")

        def is_blocked(address):
            record = redis(self.port, "HGET", SHARED + "decisions", "block:" + address)
            return bool(record and json.loads(record)["decisions"])

        return (
            set(redis(self.port, "HKEYS", SHARED + "keys").split()) == set(self.keys)
            and all(map(is_blocked, self.blocks))
            and not any(map(is_blocked, self.lifted))
        )


class RedisCluster:
    """Three masters that trade slots. That is no outage, so the limit must hold throughout."""

    PORTS = ["redis", "redis2", "redis3"]

    def __init__(self, system, subject):
        self.system, self.subject = system, subject
        self.ports = [system.ports[name] for name in self.PORTS]
        self.moving = None  # (slot, source, target)

    def start(self):
        for name in self.PORTS:
            start_redis(self.system, name, "--cluster-enabled", "yes", "--cluster-config-file", f"{name}.conf")
        self.manage("create", *(f"127.0.0.1:{port}" for port in self.ports))
        until("the cluster", lambda: all("cluster_state:ok" in redis(port, "CLUSTER", "INFO") for port in self.ports))

    def section(self):
        return f"{{ url: '127.0.0.1:{self.ports[0]}', cluster: true }}"

    def faults(self):
        yield "slot half moved", self.move_one_key, self.finish_move
        yield "resharding", lambda: self.reshard(0, 1), lambda: self.reshard(1, 0)

    def move_one_key(self):
        """Of the slot of the client that presses the limit."""
        slot = redis(self.ports[0], "CLUSTER", "KEYSLOT", self.subject)
        source = next(port for port in self.ports if redis(port, "CLUSTER", "COUNTKEYSINSLOT", slot) != "0")
        target = next(port for port in self.ports if port != source)
        redis(target, "CLUSTER", "SETSLOT", slot, "IMPORTING", redis(source, "CLUSTER", "MYID"))
        redis(source, "CLUSTER", "SETSLOT", slot, "MIGRATING", redis(target, "CLUSTER", "MYID"))
        self.moving = slot, source, target
        self.move_keys(1)

    def finish_move(self):
        """By hand, since `redis-cli --cluster fix` takes the cluster down for a moment."""
        slot, source, target = self.moving
        self.move_keys(100)
        for port in (target, source):
            redis(port, "CLUSTER", "SETSLOT", slot, "NODE", redis(target, "CLUSTER", "MYID"))

    def move_keys(self, most):
        slot, source, target = self.moving
        for key in redis(source, "CLUSTER", "GETKEYSINSLOT", slot, most).split():
            redis(source, "MIGRATE", "127.0.0.1", target, key, 0, 5000)

    def reshard(self, source, target):
        giver, taker = (redis(self.ports[node], "CLUSTER", "MYID") for node in (source, target))
        options = ["--cluster-from", giver, "--cluster-to", taker, "--cluster-slots", 500]
        self.manage("reshard", f"127.0.0.1:{self.ports[0]}", *options)

    def manage(self, *words):
        redis(self.ports[0], "--cluster", *words, "--cluster-yes")

    def is_whole(self):
        """Whether all nodes agree on the slots, with none left open."""
        try:
            self.manage("check", f"127.0.0.1:{self.ports[0]}")
            return True
        except subprocess.CalledProcessError:
            return False
