package dev.levee.store;

import static dev.levee.store.Limits.MINUTE;
import static dev.levee.store.Limits.counter;
import static dev.levee.store.Limits.hourly;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.levee.core.config.MemoryConfig;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.CalendarWindow;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.limit.CounterState;
import dev.levee.core.limit.LimitStore;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.store.connection.KeyLayout;
import dev.levee.store.connection.TimeSource;
import dev.levee.store.usage.Leases;
import java.time.Duration;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What sharing adds to the contract. */
class RedisLimitsTest {
  @RegisterExtension final Pods pods = new Pods();

  private final TestRedis redis = TestRedis.shared();
  private final FakeTime time = new FakeTime();

  @ParameterizedTest
  @MethodSource("dev.levee.store.LimitStoreContract#all")
  void threePodsTogetherAdmitExactlyTheAmount(Algorithm algorithm) {
    List<Limits> three = Stream.generate(() -> onFakeTime().limits).limit(3).toList();

    assertThat(
            Limits.race(three, 600, i -> new Charge[] {LimitStoreContract.nth(algorithm, 50, i)}))
        .isEqualTo(50);
  }

  @ParameterizedTest
  @MethodSource("dev.levee.store.LimitStoreContract#all")
  void everyKeyExpiresAfterItsUsageAndNotLongAfter(Algorithm algorithm) {
    Limits limits = pods.open(redis).limits;
    CounterSpec counter = new CounterSpec("c", algorithm, MINUTE, false, false);
    CounterState taken = limits.take(new Charge(counter, "a", 1, 1, 1, "m", false));
    limits.charge(new Charge(counter, "a", 1, 1, 1, "n", false));

    String key = "levee:v1:" + pods.service + ":{a}:c";
    long needed =
        algorithm instanceof Algorithm.Concurrent ? Leases.LEASE_MILLIS : taken.resetMillis();
    assertThat((Long) redis.call("PTTL", key)).isBetween(Math.max(1, needed - 9000), needed + 2000);
    if (redis.call("GET", key + ":penalty") != null) {
      assertThat((Long) redis.call("PTTL", key + ":penalty")).isBetween(1L, MINUTE + 1000);
    } else {
      // The clock's minute or month ended between the two charges.
      assertThat(taken.resetMillis()).isLessThan(9000);
    }
  }

  @Test
  void aSlidingCounterStaysSmallWhateverItsAmount() {
    Limits limits = onFakeTime().limits;
    Charge charge = Charge.of(counter("c", new Algorithm.Sliding(MINUTE)), "a", 1_000_000, 1);

    for (int i = 0; i < 500; i++) {
      time.advance(300);
      limits.charge(charge);
    }

    assertThat((Long) redis.call("STRLEN", "levee:v1:" + pods.service + ":{a}:c"))
        .isBetween(760L, 810L);
  }

  @Test
  void aChargeThatJoinsASlidingEntryKeepsAnExpiryThatCoversIt() {
    Limits limits = onFakeTime().limits;
    limits.charge(hourly("a", 5));
    time.advance(MINUTE - 1);

    limits.charge(hourly("a", 5));

    long needed = MINUTE + Limits.HOUR + FakeTime.GRACE_MILLIS;
    assertThat((Long) redis.call("PTTL", "levee:v1:" + pods.service + ":{a}:hour"))
        .isBetween(needed - 30_000, needed);
  }

  @Test
  void aHostNameMayHaveAnUnderscore() {
    Pods.Pod pod = pods.open(Pods.config("url: 'redis_1:" + redis.port() + "'"));

    pod.limits.charge(hourly("a", 5));

    assertThat(pods.open(redis).limits.read(hourly("a", 5)).used()).isOne();
  }

  @Test
  void checksThatGatherShareOneCall() {
    Pods.Pod pod = pods.open(redis);
    CompletableFuture<Void> last = new CompletableFuture<>();
    LimitStore store = pod.limits.store();

    store.charge(
        List.of(hourly("first", 1)),
        first -> {
          IntStream.range(0, 99)
              .forEach(
                  i ->
                      store.charge(List.of(hourly("c" + i, 1), hourly("all", 500)), ignored -> {}));
          store.charge(List.of(hourly("all", 500)), ignored -> last.complete(null));
        });

    last.join();
    assertThat(pod.calls).hasValue(2);
    assertThat(pod.limits.read(hourly("all", 500)).used()).isEqualTo(100);
  }

  @Test
  void aCallbackThatThrowsDoesNotHarmItsBatch() {
    Limits limits = pods.open(redis).limits;
    CompletableFuture<ChargeResult> second = new CompletableFuture<>();

    try (LogCapture log = new LogCapture()) {
      limits
          .store()
          .charge(
              List.of(hourly("a", 5)),
              first -> {
                limits
                    .store()
                    .charge(
                        List.of(hourly("a", 5)),
                        ignored -> {
                          throw new IllegalStateException("on purpose");
                        });
                limits.store().charge(List.of(hourly("a", 5)), second::complete);
              });

      assertThat(second.join().states().get(0).used()).isEqualTo(3);
      assertThat(log.containing("A request failed")).hasSize(1);
    }
  }

  @Test
  void aFloodIsRefusedWithoutRedisAndItsWaitCountsDown() {
    Pods.Pod pod = onFakeTime();
    pod.limits.admitted(2, hourly("a", 1));

    time.advance(500);

    assertThat(pod.limits.admitted(1000, hourly("a", 1))).isZero();
    assertThat(pod.limits.take(hourly("a", 1)).waitMillis()).isEqualTo(Limits.HOUR - 500);
    assertThat(pod.checks).hasValue(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aResetOrRefundOnAnotherPodIsFeltWithinASecond(boolean reset) {
    Limits one = onFakeTime().limits;
    Limits other = onFakeTime().limits;
    CounterState taken = other.take(hourly("a", 1));
    assertThat(one.admits(hourly("a", 1))).isFalse();

    if (reset) {
      other.reset(hourly("a", 1));
    } else {
      other.refund(hourly("a", 1), taken);
    }
    time.advance(999);

    assertThat(one.admits(hourly("a", 1))).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"reset", "refund", "raised limit", "lost data"})
  void aLongFloodStaysInMemoryUntilItsCounterIsFreed(String how) {
    Pods.Pod flooded = onFakeTime();
    KeyLayout layout = new KeyLayout("levee", pods.service);
    Limits other = onFakeTime().limits;
    CounterState taken = other.take(hourly("a", 1));
    flood(flooded.limits, 2000, 1);
    long checks = flooded.checks.get();

    for (int step = 0; step < 20; step++) {
      assertThat(flooded.limits.admits(hourly("a", 1))).isFalse();
      // This answer comes behind that of any call for news, and is the only check.
      assertThat(flooded.limits.admits(hourly("b" + step, 1))).isTrue();
      time.advance(250);
    }
    assertThat(flooded.checks).hasValue(checks + 20);

    switch (how) {
      case "reset" -> other.reset(hourly("a", 1));
      case "refund" -> {
        Object before = redis.call("ZRANGE", layout.freed(), "0", "-1");
        other.refund(hourly("a", 1), taken);
        Wait.until(
            "the refund is announced",
            () -> !redis.call("ZRANGE", layout.freed(), "0", "-1").equals(before));
      }
      case "lost data" -> redis.call("DEL", layout.freed(), layout.counter(hourly("a", 1)));
      default -> {}
    }
    assertThat(flood(flooded.limits, 750, how.equals("raised limit") ? 2 : 1)).isOne();
  }

  @Test
  void aLimitThatHasRoomDoesNotCutTheMemoryOfARefusalShort() {
    Pods.Pod flooded = onFakeTime();
    Charge[] both = {
      hourly("a", 1), Charge.of(counter("brief", new Algorithm.Fixed(1000, false)), "a", 100, 1)
    };
    flooded.limits.charge(both);
    long checks = flooded.checks.get();

    for (int step = 0; step < 20; step++) {
      assertThat(flooded.limits.charge(both).status()).isEqualTo(ChargeResult.Status.REFUSED);
      assertThat(flooded.limits.admits(hourly("b" + step, 1))).isTrue();
      time.advance(250);
    }

    // The first refusal, and one more since a loop doubts all when it first hears of the others.
    assertThat(flooded.checks.get() - checks - 20).isLessThanOrEqualTo(2);
  }

  /** Sends a request each 250 ms, and counts those that were admitted. */
  private int flood(Limits limits, long millis, int amount) {
    int admitted = 0;
    for (long left = millis; left > 0; left -= 250) {
      admitted += limits.admits(hourly("a", amount)) ? 1 : 0;
      limits.admits(hourly("at " + time.micros(), 1));
      time.advance(250);
    }
    return admitted;
  }

  @Test
  void timeIsRedissWhateverThePodsClockSays() {
    TimeSource real = TimeSource.real();
    TimeSource wrong =
        new TimeSource(InstantSource.offset(real.clock(), Duration.ofDays(-400)), real.lua(), 0);
    Limits limits = pods.open(Pods.config(redis), MemoryConfig.DEFAULT, wrong).limits;
    Algorithm.Calendar day = new Algorithm.Calendar(Algorithm.Period.DAY, ZoneOffset.UTC, 1);

    ChargeResult result = limits.charge(Charge.of(counter("c", day), "a", 5, 1));

    assertThat(result.nowMillis()).isCloseTo(System.currentTimeMillis(), within(MINUTE));
    assertThat(result.nowMillis() + result.states().get(0).resetMillis())
        .isEqualTo(CalendarWindow.at(day, result.nowMillis()).endMillis());
  }

  @Test
  void aLivePodKeepsItsSlotsAndADeadPodsComeBack() {
    Charge slot = Charge.of(counter("c", new Algorithm.Concurrent()), "a", 2, 1);
    Pods.Pod dead = onFakeTime();
    Pods.Pod live = onFakeTime();
    dead.limits.charge(slot);
    live.limits.charge(slot);
    Pods.await(dead.store.close());

    for (int round = 0; round < 3; round++) {
      assertThat(live.limits.admits(slot)).isFalse();
      time.advance(4000);
      Pods.await(live.store.settled());
    }

    assertThat(live.limits.admitted(2, slot)).isOne();
  }

  @Test
  void closingSendsTheRefundsThatWait() {
    Charge slot = Charge.of(counter("c", new Algorithm.Concurrent()), "a", 1, 1);
    Pods.Pod leaving = pods.open(redis);
    leaving.limits.store().refund(slot, leaving.limits.take(slot));

    Pods.await(leaving.store.close());

    assertThat(pods.open(redis).limits.admits(slot)).isTrue();
    assertThat(leaving.outages).isEmpty();
  }

  @Test
  void prefixesAndDatabasesKeepInstallationsApart() {
    for (String entries : List.of("", ", prefix: other", ", database: 3")) {
      Pods.Pod pod = pods.open(Pods.config("url: " + Pods.url(redis) + entries));

      assertThat(pod.limits.admitted(2, hourly("a", 1))).as(entries).isOne();
      assertThat(pod.localChecks).hasValue(0);
    }
  }

  private Pods.Pod onFakeTime() {
    return pods.open(
        Pods.config(redis), MemoryConfig.DEFAULT, time.timing(TimeSource.REFUSAL_MILLIS));
  }
}
