"""The Kafka of bench/soak, and its faults: loud ones, and those that leave every probe green."""

import shutil
import socket
import subprocess

from .lab import BENCH, BenchError, get, java
from .stack import until

ROOT = BENCH.parent
BROKER = """
node.id={node}
log.dirs=kafka{node}
controller.quorum.voters={voters}
listeners=CLIENT://127.0.0.1:{client},INTERNAL://127.0.0.1:{internal},CONTROLLER://127.0.0.1:{controller}
advertised.listeners=CLIENT://127.0.0.1:{client},INTERNAL://127.0.0.1:{internal}
"""
REPLICATED = """
offsets.topic.replication.factor=3
transaction.state.log.replication.factor=3
transaction.state.log.min.isr=2
min.insync.replicas=2
broker.heartbeat.interval.ms=2000
broker.session.timeout.ms=9000
"""
STALL_SECONDS = 150  # A sidecar takes up to a minute to reach the held partition, and the detector waits 30 s.


class Brokers:
    """One broker or three, each its own controller. They create no topics by themselves."""

    @staticmethod
    def port_names(count):
        return [f"{kind}{node}" for node in range(1, count + 1) for kind in ("kafka", "internal", "controller")]

    def __init__(self, system, count, installed):
        self.system, self.nodes = system, range(1, count + 1)
        self.java = [java(), "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", installed / "lib/*"]
        self.java += [f"-Dlogback.configurationFile={ROOT}/fixture/src/main/resources/logback-test.xml"]
        self.victim = self.holder = None

    def bootstrap(self):
        return ",".join(f"127.0.0.1:{self.system.ports[f'kafka{node}']}" for node in self.nodes)

    def start(self):
        ports = self.system.ports
        defaults = (ROOT / "embedded/src/main/resources/dev/levee/embedded/broker.properties").read_text()
        defaults += REPLICATED if len(self.nodes) > 1 else ""
        voters = ",".join(f"{node}@127.0.0.1:{ports[f'controller{node}']}" for node in self.nodes)
        for node in self.nodes:
            listeners = {kind: ports[f"{kind}{node}"] for kind in ("internal", "controller")}
            own = BROKER.format(node=node, voters=voters, client=ports[f"kafka{node}"], **listeners)
            (self.system.folder / f"kafka{node}.properties").write_text(defaults + own)
            self.system.run(f"format{node}", *self.java, "kafka.tools.StorageTool", "format", "-t", "soak", "-c", f"kafka{node}.properties")
        for node in self.nodes:
            self.system.processes[f"format{node}"].running.wait()
            shutil.copytree(self.system.folder / f"kafka{node}", self.system.folder / f"empty{node}")
            self.system.run(f"kafka{node}", *self.java, "kafka.Kafka", f"kafka{node}.properties")
        until("the start of Kafka", self.all_listen, 120)

    def all_listen(self):
        try:
            for node in self.nodes:
                socket.create_connection(("127.0.0.1", self.system.ports[f"kafka{node}"]), 1).close()
            return True
        except OSError:
            return False

    def faults(self):
        """Detection must go on during a fault whose name begins with 'broker'."""
        yield "kafka killed", self.each("kill"), self.each("start")
        yield "kafka hung", self.each("hang"), self.each("resume")
        if len(self.nodes) > 1:
            yield "broker killed", lambda: self.pick_victim().kill(), lambda: self.victim.start()
            yield "broker hung", lambda: self.pick_victim().hang(), lambda: self.victim.resume()
        yield "kafka emptied", self.empty, lambda: None
        yield "topics deleted", lambda: self.chore("delete-topics"), lambda: None
        yield "topic grown", lambda: self.chore("add-partitions"), lambda: None
        yield "partition stuck", self.hold_partition, self.release_partition

    def each(self, verb):
        return lambda: [getattr(self.system.processes[f"kafka{node}"], verb)() for node in self.nodes]

    def pick_victim(self):
        self.victim = self.system.processes["kafka" + self.chore("attack-leader")]
        return self.victim

    def empty(self):
        """The brokers are back at once, under the same cluster id."""
        self.each("kill")()
        for node in self.nodes:
            shutil.rmtree(self.system.folder / f"kafka{node}")
            shutil.copytree(self.system.folder / f"empty{node}", self.system.folder / f"kafka{node}")
        self.each("start")()

    def hold_partition(self):
        """Nothing fails, so only the heartbeat and the detector's watch on its offsets can tell."""

        def stalls():
            return self.metric("detector", "levee_detector_restarts_total", 'reason="stall"')

        before = stalls()
        self.holder = subprocess.Popen(self.command("hold-partition"), stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        until("an old heartbeat", lambda: self.metric("a_admin", "levee_heartbeat_age_seconds") > 30, STALL_SECONDS)
        until("a restart of the stalled scenarios", lambda: stalls() > before, STALL_SECONDS)

    def release_partition(self):
        self.holder.communicate()

    def judge_replicas(self):
        """Topics that were made while some brokers were still starting may have too few, but not in silence."""
        fewest = int(self.chore("fewest-replicas"))
        problems = self.metric("detector", "levee_kafka_topic_problems")
        print(f"fewest replicas of a topic: {fewest}, on {len(self.nodes)} brokers; problems reported: {problems:.0f}")
        return fewest == len(self.nodes) or problems > 0

    def metric(self, port, name, label=""):
        lines = get(self.system.ports[port], "/metrics")[1].splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(name + "{") and label in line)

    def command(self, chore):
        return [*self.java, BENCH / "harness/KafkaChores.java", self.bootstrap(), chore]

    def chore(self, name):
        done = subprocess.run(self.command(name), capture_output=True, text=True)
        if done.returncode != 0:
            raise BenchError(f"'{name}' failed on Kafka:\n{done.stderr[-2000:]}")
        return done.stdout.split()[-1]
