package dev.levee.store;

import dev.levee.core.config.RedisConfig;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.store.connection.SlotMap;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Three masters, which may get replicas and trade slots. */
final class TestCluster implements AutoCloseable {
  private static final int SLOTS = 16384;
  private static final int BUS_OFFSET = 10_000;

  private final List<TestRedis> nodes = new ArrayList<>();

  TestCluster() {
    for (int i = 0; i < 3; i++) {
      TestRedis node = startNode();
      Stream<String> slots =
          IntStream.range(i * SLOTS / 3, (i + 1) * SLOTS / 3).mapToObj(String::valueOf);
      node.call(Stream.concat(Stream.of("CLUSTER", "ADDSLOTS"), slots).toArray(String[]::new));
      node.call("CLUSTER", "SET-CONFIG-EPOCH", "" + (i + 1));
      meet(node);
    }
    for (TestRedis node : nodes) {
      Wait.until(
          "a cluster",
          () ->
              node.call("CLUSTER", "INFO").toString().matches("(?s).*state:ok.*slots_ok:16384.*"));
    }
  }

  TestRedis node(int index) {
    return nodes.get(index);
  }

  /** The first node that it lists is not there. */
  RedisConfig config(String onFailure) {
    return config(onFailure, true);
  }

  RedisConfig config(String onFailure, boolean crossSlot) {
    return Pods.config(
        "cluster: true, cross_slot: %s, on_failure: %s, url: ['127.0.0.1:%d', %s]"
            .formatted(crossSlot, onFailure, Ports.free(), Pods.url(node(0))));
  }

  /** A subject that starts on this master. */
  static String subjectOn(int master, String stem) {
    return Stream.iterate(0, n -> n + 1)
        .map(n -> stem + n)
        .filter(subject -> (SlotMap.slot(subject) * 3 + 2) / SLOTS == master)
        .findFirst()
        .orElseThrow();
  }

  TestRedis addReplica(TestRedis master) {
    TestRedis replica = startNode();
    meet(replica);
    Wait.until("a replica", () -> "OK".equals(replica.call("CLUSTER", "REPLICATE", id(master))));
    Wait.until(
        "its copy",
        () -> replica.call("INFO", "replication").toString().contains("master_link_status:up"));
    for (TestRedis node : nodes) {
      Wait.until(
          "gossip",
          () -> node.call("CLUSTER", "REPLICAS", id(master)).toString().contains(id(replica)));
    }
    return replica;
  }

  /** Moves a slot, and runs a check before its keys move, after they have, and at the end. */
  void move(int slot, TestRedis from, TestRedis to, Runnable check) {
    startMove(slot, from, to);
    check.run();
    moveKeys(slot, from, to, 100);
    check.run();
    endMove(slot, from, to);
    check.run();
  }

  void startMove(int slot, TestRedis from, TestRedis to) {
    to.call("CLUSTER", "SETSLOT", "" + slot, "IMPORTING", id(from));
    from.call("CLUSTER", "SETSLOT", "" + slot, "MIGRATING", id(to));
  }

  void moveKeys(int slot, TestRedis from, TestRedis to, int most) {
    for (Object key : (List<?>) from.call("CLUSTER", "GETKEYSINSLOT", "" + slot, "" + most)) {
      from.call("MIGRATE", "127.0.0.1", "" + to.port(), key.toString(), "0", "30000");
    }
  }

  void endMove(int slot, TestRedis from, TestRedis to) {
    moveKeys(slot, from, to, 1000);
    Stream.of(to, from).forEach(node -> node.call("CLUSTER", "SETSLOT", "" + slot, "NODE", id(to)));
  }

  /** How long the others wait before they take a node for dead. */
  void setNodeTimeout(long millis) {
    nodes.forEach(node -> node.call("CONFIG", "SET", "cluster-node-timeout", "" + millis));
  }

  @Override
  public void close() {
    nodes.forEach(TestRedis::close);
  }

  private TestRedis startNode() {
    int port =
        IntStream.generate(Ports::free)
            .filter(free -> Ports.isFree(free + BUS_OFFSET))
            .findFirst()
            .orElseThrow();
    TestRedis node =
        TestRedis.start(
            port,
            "--cluster-enabled",
            "yes",
            "--cluster-require-full-coverage",
            "no",
            "--repl-diskless-sync-delay",
            "0",
            "--cluster-replica-validity-factor",
            "0",
            "--cluster-node-timeout",
            "4000");
    nodes.add(node);
    return node;
  }

  private void meet(TestRedis node) {
    nodes.stream()
        .filter(other -> other != node)
        .forEach(other -> node.call("CLUSTER", "MEET", "127.0.0.1", "" + other.port()));
  }

  private static String id(TestRedis node) {
    return node.call("CLUSTER", "MYID").toString();
  }
}
