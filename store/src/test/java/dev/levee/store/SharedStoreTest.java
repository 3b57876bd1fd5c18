package dev.levee.store;

import static dev.levee.store.Pods.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.MemoryConfig;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.store.key.KeyRecord;
import dev.levee.store.key.SharedKeys;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Keys, the hash secret and traffic counts. */
class SharedStoreTest {
  private static final ApiKey ACME =
      new ApiKey(
          "acme",
          ApiKey.digest("first"),
          "pro",
          null,
          Set.of("read", "write"),
          Long.MAX_VALUE,
          5,
          31,
          List.of(new ApiKey.LimitOverride("monthly", 9000, Long.MAX_VALUE)));

  @RegisterExtension final Pods pods = new Pods();

  private final TestRedis redis = TestRedis.shared();

  @Test
  void aKeyIsAddedRotatedAndRemovedOnEveryPod() {
    SharedKeys one = pods.open(redis).store.keys();
    SharedKeys other = pods.open(redis).store.keys();

    await(one.put(ACME));
    Wait.untilAsserted(() -> assertThat(other.bySha256(ACME.sha256())).isEqualTo(ACME));

    ApiKey rotated = key("acme", "second");
    await(one.put(rotated));
    assertThat(await(other.list())).containsExactly(rotated);
    assertThat(other.bySha256(ACME.sha256())).isNull();

    assertThat(await(other.remove("acme"))).isTrue();
    assertThat(await(other.remove("acme"))).isFalse();
    Wait.until("the removal", () -> one.bySha256(rotated.sha256()) == null);
  }

  @Test
  void oneKeyCannotHaveTwoNames() {
    await(pods.open(redis).store.keys().put(ACME));

    assertThatThrownBy(() -> await(pods.open(redis).store.keys().put(key("twin", "first"))))
        .hasMessageContaining("already known as 'acme'");
  }

  @Test
  void manyKeysAreReadInPages() {
    List<String> command = new ArrayList<>(List.of("HSET", "levee:v1:{" + pods.service + "}:keys"));
    IntStream.range(0, 3000)
        .forEach(i -> command.addAll(List.of("k" + i, KeyRecord.json(key("k" + i, "s" + i)))));
    redis.call(command.toArray(String[]::new));
    await(pods.open(redis).store.keys().put(ACME));

    assertThat(await(pods.open(redis).store.keys().list())).hasSize(3001).startsWith(ACME);
  }

  @Test
  void theSecretAndKnownKeysOutliveAWipe() {
    try (TestRedis own = TestRedis.start();
        LogCapture log = new LogCapture()) {
      KeyedHash first = new KeyedHash("first");
      SharedStore store = sharing(own, first);
      await(store.keys().put(ACME));

      own.call("FLUSHALL");
      await(store.settled());

      KeyedHash second = new KeyedHash("second");
      SharedStore late = sharing(own, second);
      assertThat(second.of("ann")).isEqualTo(new KeyedHash("first").of("ann"));
      assertThat(await(late.keys().list())).containsExactly(ACME);
      assertThat(log.containing("lost the API keys")).hasSize(1);

      await(late.keys().remove(ACME.name()));
      assertThat(await(store.keys().list())).isEmpty();
    }
  }

  @Test
  void trafficIsSummedOverPodsAndOldSecondsAreNotReused() {
    FakeTime time = new FakeTime();
    TrafficCounts one =
        pods.open(Pods.config(redis), MemoryConfig.DEFAULT, time.timing(0)).store.traffic();
    TrafficCounts other =
        pods.open(Pods.config(redis), MemoryConfig.DEFAULT, time.timing(0)).store.traffic();
    one.add(99, 99);
    await(one.recent(1));
    time.advance((TrafficCounts.MAX_SECONDS + 1) * 1000);
    long second = time.millis() / 1000;

    one.add(10, 1);
    other.add(5, 2);
    await(one.recent(1));
    await(other.recent(1));
    time.advance(2000);

    assertThat(await(one.recent(2)))
        .containsExactly(
            new TrafficCounts.Second(second, 15, 3), new TrafficCounts.Second(second + 1, 0, 0));
  }

  @Test
  void trafficIsKeptByTheMinuteForADay() {
    FakeTime time = new FakeTime();
    time.advance(60_000 - time.millis() % 60_000);
    long start = time.millis() / 1000;
    TrafficCounts traffic =
        pods.open(Pods.config(redis), MemoryConfig.DEFAULT, time.timing(0)).store.traffic();
    for (int i = 0; i < 3; i++) {
      traffic.add(10, 1);
      await(traffic.recent(1));
      time.advance(40_000);
    }
    time.advance(9000);

    assertThat(await(traffic.recentMinutes(3)))
        .containsExactly(
            new TrafficCounts.Minute(start, 60, 20, 2),
            new TrafficCounts.Minute(start + 60, 60, 10, 1),
            new TrafficCounts.Minute(start + 120, 10, 0, 0));

    time.advance((TrafficCounts.MAX_MINUTES - 2) * 60_000L);
    traffic.add(7, 0);
    assertThat(await(traffic.recentMinutes(TrafficCounts.MAX_MINUTES)))
        .startsWith(new TrafficCounts.Minute(start + 60, 60, 10, 1))
        .endsWith(new TrafficCounts.Minute(start + 86_400, 10, 7, 0));
  }

  private SharedStore sharing(TestRedis server, KeyedHash hash) {
    SharedStore store = pods.open(server).store;
    store.shareSecret(hash);
    await(store.settled());
    return store;
  }

  private static ApiKey key(String name, String secret) {
    return new ApiKey(name, ApiKey.digest(secret), null, "org", Set.of(), 1, 0, 0, List.of());
  }
}
