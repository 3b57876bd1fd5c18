package dev.levee.store;

import static dev.levee.core.decision.Decision.Action.BLOCK;
import static dev.levee.store.Limits.HOUR;
import static dev.levee.store.Pods.await;
import static dev.levee.store.SharedDecisionsTest.block;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.MemoryConfig;
import dev.levee.core.decision.Decision;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.store.connection.StoreObserver.Loss;
import dev.levee.store.connection.TimeSource;
import io.vertx.core.Future;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Redis answers every call, and has lost something. */
class DataLossTest {
  private static final ApiKey KEPT = key("kept", "1");
  private static final ApiKey REVOKED = key("revoked", "2");
  private static final ApiKey BEFORE_ROTATION = key("rotated", "3");
  private static final ApiKey ROTATED = key("rotated", "4");
  private static final ApiKey NEWER = key("newer", "5");
  private static final String LIFTED = "203.0.113.1";
  private static final List<String> BLOCKED = List.of("203.0.113.2", "203.0.113.3");

  @RegisterExtension final Pods pods = new Pods();
  @AutoClose private final TestRedis redis = TestRedis.start("--dbfilename", "snapshot.rdb");
  private final EarlierRelease earlier = new EarlierRelease(redis, pods.service);
  private Pods.Pod pod;

  @BeforeEach
  void openPod() {
    pod = pods.open(redis);
  }

  @Test
  void aRestartFromAnOlderSnapshotIsRepaired() {
    writeHistory(() -> redis.call("SAVE"));

    redis.kill();
    redis.restart();

    assertRepaired();
    assertThat(pod.losses).containsExactlyInAnyOrder(Loss.DECISIONS, Loss.KEYS);
  }

  /** As behind a proxy: no connection closes, and another write raises the version at once. */
  @Test
  void aStaleReplicaIsNoticedEvenAfterNewerWrites() {
    writeHistory(() -> eachKey("redis.call('COPY', key, 'stale:' .. key)"));

    eachKey(
        "redis.call('DEL', key) redis.call('COPY', 'stale:' .. key, key) "
            + "if key:find(':meta$') then redis.call('HINCRBY', key, 'version', 60000000) end");

    assertRepaired();
    assertThat(pod.losses).containsExactlyInAnyOrder(Loss.DECISIONS, Loss.KEYS);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "keys",
        "keys:changes",
        "keys keys:changes",
        "meta keys",
        "meta",
        "decisions",
        "decisions:changes",
        "decisions:automatic",
        "decisions:kept",
        "decisions decisions:changes decisions:automatic decisions:kept"
      })
  void whateverIsEvictedComesBack(String evicted) {
    writeHistory(() -> {});

    evict(evicted);

    assertRepaired();
    assertThat(pod.losses).isNotEmpty();
    for (String name : evicted.split(" ", -1)) {
      assertThat(redis.call("EXISTS", earlier.key(name))).as(name).isEqualTo(1L);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"meta", "decisions:changes", "decisions:kept"})
  void whatIsLeftIsFoundWithNoProcessToRememberIt(String evicted) {
    writeHistory(() -> {});
    pods.close();

    evict(evicted);
    pod = pods.open(redis);

    assertRepaired();
    assertThat(pod.losses).containsExactly(Loss.DECISIONS);
  }

  @Test
  void keysThatNobodyRemembersAreReportedOnce() {
    writeHistory(() -> {});
    pods.close();

    evict("keys");

    assertThat(pods.open(redis).losses).containsExactly(Loss.KEYS);
    assertThat(pods.open(redis).losses).isEmpty();
  }

  @Test
  void aLossThatKeepsRecurringIsRepairedAndLoggedWithPauses() {
    FakeTime time = new FakeTime();
    TimeSource real = TimeSource.real();
    pods.close();
    time.set(System.currentTimeMillis());
    pod = pods.open(Pods.config(redis), MemoryConfig.DEFAULT, new TimeSource(time, real.lua(), 0));
    writeHistory(() -> {});

    try (LogCapture log = new LogCapture()) {
      for (int i = 0; i < 8; i++) {
        evict("keys decisions");
        await(pod.store.settled());
      }

      assertThat(log.containing("Redis has lost its decisions")).hasSize(5);
      assertThat(redis.call("EXISTS", earlier.key("keys"), earlier.key("decisions"))).isEqualTo(0L);
      assertThat(pod.store.keys().bySha256(KEPT.sha256())).isEqualTo(KEPT);
    }
    time.advance(5000);
    assertRepaired();
  }

  @Test
  void aFullRedisIsReadAndTakesARevocation() {
    writeHistory(() -> {});
    redis.call("CONFIG", "SET", "maxmemory", "1");

    Pods.Pod late = pods.open(redis);

    assertThat(BLOCKED).allMatch(late::blocks);
    assertThat(await(late.store.keys().remove(KEPT.name()))).isTrue();
    Wait.until("the revocation", () -> pod.store.keys().bySha256(KEPT.sha256()) == null);
  }

  @Test
  void busyPodsReportNoLoss() {
    List<Pods.Pod> three = List.of(pod, pods.open(redis), pods.open(redis));

    await(
        Future.all(
            IntStream.range(0, 60)
                .mapToObj(
                    i -> {
                      SharedStore store = three.get(i % 3).store;
                      earlier.block("198.51.100." + i);
                      return Future.all(
                          store.keys().put(key("k" + i, "s" + i)),
                          store.decisions().put(block("203.0.113." + i, HOUR)));
                    })
                .toList()));

    for (Pods.Pod each : three) {
      await(each.store.settled());
      assertThat(await(each.store.keys().list())).hasSize(60);
      assertThat(each.store.decisions().table().count(BLOCK)).isEqualTo(120);
      assertThat(each.losses).isEmpty();
    }
  }

  @Test
  void changesByAnEarlierReleaseAreNoLossAndOutliveOne() {
    Stream.of(KEPT, REVOKED, BEFORE_ROTATION).forEach(key -> await(pod.store.keys().put(key)));
    redis.call("SAVE");

    earlier.remove(REVOKED.name());
    earlier.put(ROTATED);
    earlier.put(NEWER);

    assertThat(await(pod.store.keys().list())).containsExactly(KEPT, NEWER, ROTATED);
    assertThat(pod.losses).isEmpty();

    redis.kill();
    redis.restart();
    Wait.untilAsserted(
        () -> assertThat(earlier.keyNames()).containsExactlyInAnyOrder("kept", "newer", "rotated"));

    earlier.put(REVOKED);
    assertThat(await(pod.store.keys().list())).contains(REVOKED);
  }

  @Test
  void aKeyRevokedDuringADowngradeIsNotRestored() {
    await(pod.store.keys().put(REVOKED));
    var recorded = List.copyOf(pod.store.keys().changes());
    pods.close();
    earlier.remove(REVOKED.name());

    Pods.Pod upgraded = pods.open(redis);
    await(upgraded.store.keys().restore(recorded));

    assertThat(await(upgraded.store.keys().list())).isEmpty();
    assertThat(upgraded.losses).isEmpty();
  }

  @Test
  void aStaleCopyThatAnEarlierReleasePutsBackIsCorrected() {
    writeHistory(() -> {});
    var recorded = List.copyOf(pod.store.keys().changes());
    pods.close();
    redis.call("FLUSHALL");
    earlier.restore(KEPT, REVOKED, BEFORE_ROTATION);

    pod = pods.open(redis);
    await(pod.store.keys().restore(recorded));

    assertThat(await(pod.store.keys().list())).containsExactly(KEPT, NEWER, ROTATED);
    assertThat(earlier.keyNames()).containsExactlyInAnyOrder("kept", "newer", "rotated");
  }

  @Test
  void theSecretInUseWinsOverOneThatANewProcessWroteFirst() {
    KeyedHash running = new KeyedHash("in use");
    pod.store.shareSecret(running);
    await(pod.store.settled());

    redis.call("MSET", earlier.key("secret"), "new", earlier.key("secret:since"), "");
    await(pod.store.settled());

    assertThat(running.secret()).isEqualTo("in use");
    assertThat(redis.call("GET", earlier.key("secret"))).isEqualTo("in use");
    assertThat(pod.losses).containsExactly(Loss.SECRET);
  }

  /** The two secrets are of one millisecond, or the clock has stepped back between them. */
  @ParameterizedTest
  @ValueSource(longs = {0, -HOUR})
  void aSecretWithNoDateIsTheNewerWhateverTheClockSays(long stepMillis) {
    FakeTime time = new FakeTime();
    TestRedis shared = TestRedis.shared();
    Pods.Pod timed = pods.open(Pods.config(shared), MemoryConfig.DEFAULT, time.timing(0));
    KeyedHash running = new KeyedHash("in use");
    timed.store.shareSecret(running);
    await(timed.store.settled());

    time.advance(stepMillis);
    shared.call("SET", earlier.key("secret"), "new");
    await(timed.store.settled());

    assertThat(running.secret()).isEqualTo("in use");
    assertThat(shared.call("GET", earlier.key("secret"))).isEqualTo("in use");
  }

  /** Adds keys and blocks, and changes some of them after a moment that Redis may return to. */
  private void writeHistory(Runnable atThatMoment) {
    SharedStore store = pod.store;
    Decision lifted = block(LIFTED, HOUR);
    Stream.of(KEPT, REVOKED, BEFORE_ROTATION).forEach(key -> await(store.keys().put(key)));
    await(store.decisions().put(lifted));
    await(store.decisions().put(block(BLOCKED.get(0), HOUR)));
    await(store.settled());
    atThatMoment.run();
    await(store.keys().remove(REVOKED.name()));
    Stream.of(ROTATED, NEWER).forEach(key -> await(store.keys().put(key)));
    await(store.decisions().lift(BLOCK, LIFTED, lifted.sinceMillis()));
    await(store.decisions().put(block(BLOCKED.get(1), HOUR)));
  }

  /** Judges by what a new process finds in Redis. */
  private void assertRepaired() {
    pod.awaitSharing();
    await(pod.store.settled());
    Pods.Pod late = pods.open(redis);
    Wait.untilAsserted(
        () -> {
          for (Pods.Pod each : List.of(pod, late)) {
            assertThat(await(each.store.keys().list())).containsExactly(KEPT, NEWER, ROTATED);
            assertThat(each.store.decisions().table().list())
                .extracting(Decision::target)
                .containsExactlyInAnyOrderElementsOf(BLOCKED);
            assertThat(each.store.decisions().table().lifts()).hasSize(1);
          }
          assertThat(earlier.keyNames()).containsExactlyInAnyOrder("kept", "newer", "rotated");
        });
  }

  private void evict(String names) {
    Stream<String> keys = Stream.of(names.split(" ", -1)).map(earlier::key);
    redis.call(Stream.concat(Stream.of("DEL"), keys).toArray(String[]::new));
  }

  /** Runs Lua on each of the service's shared keys, in one atomic step. */
  private void eachKey(String lua) {
    String script = "for _, key in ipairs(redis.call('KEYS', ARGV[1])) do " + lua + " end";
    redis.call("EVAL", script, "0", earlier.key("*"));
  }

  private static ApiKey key(String name, String secret) {
    return new ApiKey(
        name, ApiKey.digest(secret), null, null, Set.of(), Long.MAX_VALUE, 0, 0, List.of());
  }
}
