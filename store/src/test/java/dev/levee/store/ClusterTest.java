package dev.levee.store;

import static dev.levee.store.Limits.hourly;
import static dev.levee.store.TestCluster.subjectOn;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.limit.CounterState;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.store.connection.KeyLayout;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ClusterTest {
  @AutoClose private static TestCluster cluster;

  @RegisterExtension final Pods pods = new Pods();

  @BeforeAll
  static void start() {
    cluster = new TestCluster();
  }

  @Test
  void subjectsSpreadOverTheMasters() {
    Pods.Pod pod = pods.open(cluster.config("deny"));

    assertThat(
            Limits.race(List.of(pod.limits), 300, i -> new Charge[] {hourly("203.0.113." + i, 5)}))
        .isEqualTo(300);

    for (int node = 0; node < 3; node++) {
      assertThat((List<?>) cluster.node(node).call("KEYS", "*" + pods.service + "*:hour"))
          .hasSizeBetween(70, 130);
    }
  }

  @ParameterizedTest
  @CsvSource({"true, 3", "false, 30"})
  void aMastersSlotsShareACallUnlessThatIsTurnedOff(boolean crossSlot, long calls) {
    Pods.Pod pod = pods.open(cluster.config("deny", crossSlot));
    List<Charge> twice =
        IntStream.range(0, 60)
            .mapToObj(i -> hourly(subjectOn(i % 3, "together" + i % 30 + "-"), 1))
            .toList();

    List<ChargeResult> results = pod.limits.together(twice);

    assertThat(pod.calls).hasValue(calls);
    assertThat(results.subList(0, 30)).allMatch(each -> each.states().get(0).fits());
    assertThat(results.subList(30, 60)).noneMatch(each -> each.states().get(0).fits());
    assertThat(twice).allMatch(charge -> pod.limits.read(charge).used() == 1);
  }

  @Test
  void aClientCannotChooseTheHashTag() {
    Pods.Pod pod = pods.open(cluster.config("deny"));
    CounterSpec punishing =
        new CounterSpec("c", new Algorithm.Sliding(Limits.HOUR), 1000, false, false);
    Set<Object> slots = new HashSet<>();
    List<String> subjects = List.of("x}1", "x}2", "{x}1", "{x}2", "}", "{}", "", "é");

    for (String subject : subjects) {
      Charge charge = Charge.of(punishing, subject, 1, 1);
      assertThat(pod.limits.admitted(2, charge, hourly(subject, 9))).isOne();
      Object slot =
          cluster
              .node(0)
              .call("CLUSTER", "KEYSLOT", new KeyLayout("levee", "shop").counter(charge));
      assertThat(slot).isEqualTo((long) KeyLayout.slot(charge));
      slots.add(slot);
    }

    assertThat(slots).hasSameSizeAs(subjects);
    assertThat(pod.outages).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("dev.levee.store.LimitStoreContract#all")
  void acrossSlotsARefusedRequestIsRefunded(Algorithm algorithm) {
    Limits limits = pods.open(cluster.config("deny")).limits;
    Charge shared = LimitStoreContract.nth(algorithm, 20, 0);

    ChargeResult refused = limits.charge(shared, hourly(subjectOn(0, "closed"), 0));

    assertThat(refused.status()).isEqualTo(ChargeResult.Status.REFUSED);
    assertThat(refused.states()).extracting(CounterState::fits).containsExactly(true, false);
    assertThat(refused.states().get(0).used()).isZero();
    assertThat(limits.read(shared).used()).isZero();
  }

  @Test
  void racingPodsNeverAdmitTooManyAndLeaveNothingCharged() {
    List<Limits> three =
        Stream.generate(() -> pods.open(cluster.config("deny")).limits).limit(3).toList();

    long admitted =
        Limits.race(
            three, 600, i -> new Charge[] {hourly("client" + i % 20, 5), hourly("all", 50)});

    assertThat(admitted).isBetween(1L, 50L);
    List<Charge> clients = IntStream.range(0, 20).mapToObj(i -> hourly("client" + i, 5)).toList();
    Wait.untilAsserted(
        () -> {
          assertThat(three.get(0).read(hourly("all", 50)).used()).isEqualTo(admitted);
          List<CounterState> readings =
              three.get(0).store().read(clients).toCompletableFuture().join();
          assertThat(readings.stream().mapToLong(CounterState::used).sum()).isEqualTo(admitted);
        });
  }

  @Test
  void usageFollowsASlotThatMoves() {
    Pods.Pod pod = pods.open(cluster.config("deny"));
    Charge charge = hourly(subjectOn(1, "moving"), 100);
    AtomicLong used = new AtomicLong();
    Runnable counted =
        () -> assertThat(pod.limits.take(charge).used()).isEqualTo(used.incrementAndGet());
    counted.run();

    cluster.move(KeyLayout.slot(charge), cluster.node(1), cluster.node(2), counted);

    assertThat(pod.outages).isEmpty();
  }

  @Test
  void requestsStayInOrderWhileASlotMoves() {
    Pods.Pod pod = pods.open(cluster.config("deny"));
    Charge charge =
        Charge.of(
            new CounterSpec("c", new Algorithm.Sliding(Limits.HOUR), 1000, false, false),
            subjectOn(1, "half"),
            100,
            1);
    pod.limits.charge(charge);
    List<CompletableFuture<ChargeResult>> receipts = new ArrayList<>();

    // The penalty's key does not exist, so neither node can run the whole call.
    cluster.move(
        KeyLayout.slot(charge),
        cluster.node(1),
        cluster.node(0),
        () -> receipts.add(pod.limits.start(charge)));

    assertThat(receipts)
        .map(receipt -> receipt.join().states().get(0).used())
        .containsExactly(2L, 3L, 4L);
    assertThat(pod.outages).isEmpty();
  }

  @Test
  void aClusterThatIsTakenForOneServerSaysSo() {
    try (LogCapture log = new LogCapture()) {
      Pods.Pod pod = pods.open(cluster.node(0));

      assertThat(pod.limits.admitted(10, hourly(subjectOn(2, "a"), 5))).isEqualTo(5);
      assertThat(log.containing("redis.cluster")).isNotEmpty();
    }
  }

  @Test
  void aDeadReplicaIsNoOutageAndADeadMasterAffectsOnlyItsSubjects() {
    try (TestCluster own = new TestCluster()) {
      TestRedis spare = own.addReplica(own.node(1));
      TestRedis heir = own.addReplica(own.node(0));
      own.setNodeTimeout(1500);
      Pods.Pod pod = pods.open(own.config("local"));
      Pods.Pod denying = pods.open(own.config("deny"));
      Charge onDying = hourly(subjectOn(0, "a"), 5);
      Charge onHealthy = hourly(subjectOn(1, "a"), 5);

      spare.kill();
      assertThat(pod.limits.admitted(3, onDying, onHealthy)).isEqualTo(3);
      assertThat(pod.outages).isEmpty();
      Pods.await(pod.store.decisions().put(SharedDecisionsTest.block("203.0.113.7", Limits.HOUR)));
      Wait.until("the heir's copy", () -> offset(heir) == offset(own.node(0)));

      own.node(0).kill();
      assertThat(denying.limits.charge(onDying, onHealthy).status())
          .isEqualTo(ChargeResult.Status.UNAVAILABLE);
      assertThat(denying.limits.read(onHealthy).used()).isEqualTo(3);
      assertThat(pod.limits.admitted(5, onDying, onHealthy)).isEqualTo(2);

      Wait.until("the heir", () -> pod.limits.read(onDying).used() == 3);
      pod.awaitSharing();
      assertThat(pod.limits.admitted(5, onDying)).isEqualTo(2);
      Pods.await(pod.store.decisions().put(SharedDecisionsTest.block("203.0.113.8", Limits.HOUR)));
      Wait.until(
          "both blocks", () -> denying.blocks("203.0.113.7") && denying.blocks("203.0.113.8"));
    }
  }

  private static long offset(TestRedis node) {
    return Long.parseLong(
        node.call("INFO", "replication")
            .toString()
            .replaceFirst("(?s).*master_repl_offset:(\\d+).*", "$1"));
  }
}
