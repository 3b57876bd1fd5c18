package dev.levee.store;

import static dev.levee.store.Limits.HOUR;
import static dev.levee.store.Limits.hourly;
import static dev.levee.store.TestCluster.subjectOn;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.MemoryConfig;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.limit.CounterState;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.store.connection.SlotMap;
import dev.levee.store.connection.TimeSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Slots that stay in the middle of a migration for as long as the test likes. */
class ReshardTest {
  private static final List<CounterSpec> COUNTERS =
      List.of(
          new CounterSpec("sliding", new Algorithm.Sliding(HOUR), 0, false, false),
          new CounterSpec("punishing", new Algorithm.Fixed(HOUR, false), 2 * HOUR, false, false),
          new CounterSpec("shadow", new Algorithm.Sliding(HOUR), 2 * HOUR, true, false),
          new CounterSpec("slots", new Algorithm.Concurrent(), 0, false, false),
          new CounterSpec(
              "distinct", new Algorithm.Distinct(new Algorithm.Sliding(HOUR)), 0, false, false));

  @AutoClose private static TestCluster cluster;
  private static TestRedis from;
  private static TestRedis to;

  @RegisterExtension final Pods pods = new Pods();

  @BeforeAll
  static void start() {
    cluster = new TestCluster();
    from = cluster.node(0);
    to = cluster.node(1);
  }

  /** The same random requests go to a subject whose keys move one by one, and to one that stays. */
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void aMigratingSlotAnswersAsAnyOther(int seed) {
    TimeSource real = TimeSource.real();
    Pods.Pod pod =
        pods.open(
            cluster.config("local"),
            MemoryConfig.DEFAULT,
            new TimeSource(real.clock(), real.lua(), 0));
    String moving = subjectOn(0, "moving" + seed);
    List<Runnable> moves = new ArrayList<>();
    moves.add(() -> cluster.startMove(SlotMap.slot(moving), from, to));
    COUNTERS.forEach(any -> moves.add(() -> cluster.moveKeys(SlotMap.slot(moving), from, to, 1)));
    moves.add(() -> cluster.endMove(SlotMap.slot(moving), from, to));

    List<String> expected = play(pod.limits, subjectOn(2, "staying"), seed, List.of());

    assertThat(play(pod.limits, moving, seed, moves)).isEqualTo(expected);
    assertThat(String.join(" ", expected)).contains("ADMITTED", "REFUSED", "punished");
    assertThat(pod.localChecks).hasValue(0);
    assertThat(pod.outages).isEmpty();
  }

  @Test
  void racingPodsAdmitExactlyWhatIsLeft() {
    List<Pods.Pod> three =
        Stream.generate(() -> pods.open(cluster.config("local"))).limit(3).toList();
    List<Limits> limits = three.stream().map(pod -> pod.limits).toList();
    String subject = subjectOn(0, "racing");
    Charge narrow = Charge.of(COUNTERS.get(1), subject, 50, 1);
    Charge wide = hourly(subject, 1000);
    assertThat(limits.get(0).admitted(5, narrow, wide)).isEqualTo(5);
    cluster.startMove(SlotMap.slot(subject), from, to);
    cluster.moveKeys(SlotMap.slot(subject), from, to, 1);

    assertThat(Limits.race(limits, 600, i -> new Charge[] {narrow, wide})).isEqualTo(45);

    cluster.endMove(SlotMap.slot(subject), from, to);
    assertThat(limits.get(0).read(wide).used()).isEqualTo(50);
    assertThat(limits.get(0).read(narrow).penaltyMillis()).isGreaterThan(HOUR);
    assertThat(three).allMatch(pod -> pod.localChecks.get() == 0);
  }

  /** Each stage has a new pod, since one that was refused keeps to single slots for a while. */
  @Test
  void aCallForSeveralSlotsChargesEachOnceAtEveryStageOfAMove() {
    List<Charge> charges =
        Stream.of("before", "shared", "after").map(stem -> hourly(subjectOn(0, stem), 9)).toList();
    int slot = SlotMap.slot(charges.get(1).subject());
    List<Runnable> stages =
        List.of(
            () -> {},
            () -> cluster.startMove(slot, from, to),
            () -> cluster.moveKeys(slot, from, to, 9),
            () -> cluster.endMove(slot, from, to));

    for (int stage = 0; stage < stages.size(); stage++) {
      Pods.Pod pod = pods.open(cluster.config("deny"));
      stages.get(stage).run();

      assertThat(pod.limits.together(charges))
          .extracting(result -> result.states().get(0).used())
          .containsOnly(stage + 1L);
      assertThat(pod.outages).isEmpty();
    }
  }

  @Test
  void aPodStartsWhileTheSlotOfItsProbeMigrates() {
    int slot = SlotMap.slot(subjectOn(0, ""));
    cluster.startMove(slot, from, to);

    Pods.Pod pod = pods.open(cluster.config("deny"));

    assertThat(pod.limits.admitted(9, hourly(subjectOn(0, "new"), 5))).isEqualTo(5);
    assertThat(pod.outages).isEmpty();
    cluster.endMove(slot, from, to);
  }

  @Test
  void aStuckMigrationOfTheDecisionsIsAnOutage() {
    Pods own = new Pods(subjectOn(0, "stuck"));
    int slot = SlotMap.slot(own.service);
    try (LogCapture log = new LogCapture()) {
      Pods.Pod pod = own.open(Pods.config("cluster: true, timeout: 2s, url: " + Pods.url(from)));
      cluster.startMove(slot, from, to);

      pod.awaitOutage();
      assertThat(log.containing("stuck in a migration")).hasSize(1);

      cluster.endMove(slot, from, to);
      Wait.until("the end of the outage", () -> !pod.store.degraded());
    } finally {
      own.close();
    }
  }

  /** What each request was told. A move is made before every twentieth. */
  private static List<String> play(Limits limits, String subject, int seed, List<Runnable> moves) {
    Random random = new Random(seed);
    List<String> answers = new ArrayList<>();
    for (int request = 0; request < 160; request++) {
      if (request % 20 == 10 && request / 20 < moves.size()) {
        moves.get(request / 20).run();
      }
      List<Charge> charges =
          COUNTERS.stream()
              .filter(counter -> random.nextInt(3) > 0)
              .map(counter -> charge(counter, subject, random))
              .toList();
      ChargeResult result = limits.charge(charges.toArray(Charge[]::new));
      answers.add(result.status() + " " + result.states().stream().map(ReshardTest::text).toList());
      IntStream.range(0, charges.size())
          .forEach(
              i -> {
                if (charges.get(i).counter().algorithm() instanceof Algorithm.Concurrent) {
                  limits.store().refund(charges.get(i), result.states().get(i));
                } else if (random.nextInt(15) == 0) {
                  limits.reset(charges.get(i));
                }
              });
    }
    return answers;
  }

  private static Charge charge(CounterSpec counter, String subject, Random random) {
    String member =
        counter.algorithm() instanceof Algorithm.Distinct ? "m" + random.nextInt(7) : null;
    return new Charge(counter, subject, 5, 5, 1, member, false);
  }

  private static String text(CounterState state) {
    return state.used()
        + (state.fits() ? " fits" : " full")
        + (state.penaltyMillis() > 0 ? " punished" : "");
  }
}
