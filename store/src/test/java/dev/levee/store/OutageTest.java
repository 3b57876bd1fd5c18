package dev.levee.store;

import static dev.levee.store.Limits.hourly;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.client.KeyedHash;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterSpec;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.store.connection.StoreUnavailable;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutageTest {
  private static final Charge QUOTA =
      Charge.of(
          new CounterSpec("q", new Algorithm.Fixed(Limits.HOUR, false), 0, false, true),
          "acme",
          100,
          2);

  @RegisterExtension final Pods pods = new Pods();

  @AutoClose private final LogCapture log = new LogCapture();
  @AutoClose private TestRedis redis;

  @Test
  void aHangCostsOneDeadlineAndThenNoRequestWaits() {
    redis = TestRedis.start();
    Pods.Pod pod = pods.open(Pods.config("timeout: 500ms, url: " + Pods.url(redis)));
    pod.limits.charge(hourly("a", 5));
    redis.hang();

    assertThat(pod.limits.admits(QUOTA)).isTrue();

    CompletableFuture<Boolean> atOnce = new CompletableFuture<>();
    pod.limits
        .store()
        .charge(List.of(), onLoop -> atOnce.complete(pod.limits.start(hourly("b", 5)).isDone()));
    assertThat(atOnce.join()).isTrue();
    assertThat(pod.limits.admitted(10, hourly("b", 5))).isEqualTo(4);

    redis.resume();
    pod.awaitSharing();
    Pods.await(pod.store.settled());
    assertThat(pod.limits.take(hourly("a", 5)).used()).isEqualTo(2);
    assertThat(pod.limits.read(QUOTA).used())
        .as("the charge in flight is not sent twice")
        .isLessThanOrEqualTo(2);
    assertThat(pod.outages).containsExactly(true, false);
    assertThat(log.containing("no answer within 500 ms")).hasSize(1);
    assertThat(log.containing("Redis is back")).hasSize(1);
  }

  @Test
  void aPauseOfOurOwnIsNoOutage() {
    redis = TestRedis.start();
    Pods.Pod pod = pods.open(Pods.config("timeout: 500ms, url: " + Pods.url(redis)));
    redis.hang();
    CompletableFuture<ChargeResult> receipt = pod.limits.start(hourly("a", 5));

    // The second step is queued behind the first one's call.
    pod.limits
        .store()
        .charge(
            List.of(),
            onLoop ->
                CompletableFuture.runAsync(
                        () ->
                            pod.limits
                                .store()
                                .charge(
                                    List.of(),
                                    stall -> {
                                      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(900));
                                      redis.resume();
                                    }))
                    .join());

    receipt.join();
    assertThat(pod.localChecks).hasValue(0);
  }

  @Test
  void sharingStartsWhenRedisComesUpLater() {
    int port = Ports.free();
    Pods.Pod pod = pods.open(Pods.config("url: '127.0.0.1:" + port + "'"));
    assertThat(pod.limits.admitted(10, hourly("a", 5))).isEqualTo(5);
    assertThat(pod.store.degraded()).isTrue();
    pod.store.decisions().add(SharedDecisionsTest.block("203.0.113.7", Limits.HOUR));

    KeyedHash hash = new KeyedHash("made up");
    pod.store.shareSecret(hash);

    redis = TestRedis.start(port);

    Wait.until("sharing", Duration.ofSeconds(5), () -> !pod.store.degraded());
    assertThat(redis.call("GET", "levee:v1:{" + pods.service + "}:secret"))
        .isEqualTo(hash.secret());
    Pods.Pod other = pods.open(redis);
    assertThat(
            Limits.race(List.of(pod.limits, other.limits), 20, i -> new Charge[] {hourly("b", 5)}))
        .isEqualTo(5);
    Wait.until("the block made meanwhile", () -> other.blocks("203.0.113.7"));
    assertThat(log.containing(port + " is unavailable"))
        .singleElement()
        .asString()
        .contains("refused");
  }

  @Test
  void aRedisThatHangsFromTheStartHoldsNobodyUp() {
    redis = TestRedis.start();
    redis.hang();

    Pods.Pod pod = pods.open(Pods.config("timeout: 100ms, url: " + Pods.url(redis)));

    assertThat(pod.limits.admitted(10, hourly("a", 5))).isEqualTo(5);
    redis.resume();
    pod.awaitSharing();
  }

  @ParameterizedTest
  @CsvSource({"allow, UNCHECKED", "deny, UNAVAILABLE"})
  void onFailureCanAllowOrDeny(String setting, ChargeResult.Status status) {
    Pods.Pod pod =
        pods.open(Pods.config("url: '127.0.0.1:" + Ports.free() + "', on_failure: " + setting));

    assertThat(pod.limits.charge(hourly("a", 0)).status()).isEqualTo(status);
    assertThatThrownBy(() -> pod.limits.read(hourly("a", 0)))
        .hasCauseInstanceOf(StoreUnavailable.class);
    assertThatThrownBy(() -> Pods.await(pod.store.keys().list()))
        .hasCauseInstanceOf(StoreUnavailable.class);
  }

  @Test
  void quotaUsedDuringAnOutageIsWrittenBackOnce() {
    redis = TestRedis.start();
    Pods.Pod pod = pods.open(redis);
    pod.limits.admitted(3, QUOTA);
    redis.call("CONFIG", "SET", "maxmemory", "1");

    pod.limits.admitted(4, QUOTA, hourly("a", 100));
    pod.limits.store().refund(QUOTA, pod.limits.take(QUOTA));
    for (int org = 0; org < 500; org++) {
      pod.limits.charge(Charge.of(QUOTA.counter(), "org" + org, 100, 1));
    }
    redis.call("CONFIG", "SET", "maxmemory", "0");

    Wait.until(
        "the last write-back",
        () -> pod.limits.read(Charge.of(QUOTA.counter(), "org499", 100, 1)).used() == 1);
    Pods.await(pod.store.settled());
    assertThat(pod.limits.read(QUOTA).used()).isEqualTo(14);
    assertThat(pod.limits.read(hourly("a", 100)).used()).isZero();
  }

  @Test
  void aFullRedisIsOneOutageAndItsBlocksAreStillRead() {
    redis = TestRedis.start();
    Pods.Pod pod = pods.open(redis);
    Pods.await(pod.store.decisions().put(SharedDecisionsTest.block("203.0.113.7", Limits.HOUR)));
    redis.call("CONFIG", "SET", "maxmemory", "1");

    assertThat(pod.limits.admitted(10, hourly("a", 5))).isEqualTo(5);

    assertThat(log.containing("its memory is full")).hasSize(1);
    pod.store.decisions().add(SharedDecisionsTest.block("203.0.113.8", Limits.HOUR));
    Pods.Pod late = pods.open(redis);
    assertThat(late.blocks("203.0.113.7")).isTrue();
    redis.call("CONFIG", "SET", "maxmemory", "0");
    pod.awaitSharing();
    Wait.until("the block made meanwhile", () -> late.blocks("203.0.113.8"));
    assertThat(pod.outages).containsExactly(true, false);
  }

  @Test
  void aMasterThatBecomesAReplicaIsAnOutage() {
    redis = TestRedis.start();
    Pods.Pod pod = pods.open(redis);
    redis.call("REPLICAOF", "127.0.0.1", Integer.toString(Ports.free()));

    assertThat(pod.limits.admitted(10, hourly("a", 5))).isEqualTo(5);

    assertThat(log.containing("it is a replica")).hasSize(1);
    redis.call("REPLICAOF", "NO", "ONE");
    pod.awaitSharing();
    assertThat(pod.outages).containsExactly(true, false);
  }

  @Test
  void lostScriptsAreSentAgainUnnoticed() {
    redis = TestRedis.start();
    Pods.Pod pod = pods.open(redis);
    pod.limits.charge(hourly("a", 5));

    redis.call("SCRIPT", "FLUSH");

    assertThat(pod.limits.take(hourly("a", 5)).used()).isEqualTo(2);
    assertThat(pod.outages).isEmpty();
  }

  @Test
  void aRedisThatIsLoadingIsAnOutage() {
    redis = TestRedis.start("--key-load-delay", "2000", "--rdbcompression", "no");
    pods.open(redis).limits.admitted(3, hourly("a", 5));
    // While it loads, Redis answers once for every 2 MB.
    redis.call("EVAL", "for i = 1, 1500 do redis.call('SETRANGE', i, 32768, 'x') end", "0");
    redis.call("SAVE");
    CompletableFuture<Void> restarted = CompletableFuture.runAsync(redis::restart);
    Wait.untilAsserted(
        () -> assertThatThrownBy(() -> redis.call("GET", "1")).hasMessageContaining("LOADING"));

    Pods.Pod pod = pods.open(redis);

    assertThat(pod.limits.admitted(10, hourly("b", 5))).isEqualTo(5);
    assertThat(log.containing("unavailable: LOADING")).hasSize(1);
    restarted.join();
    pod.awaitSharing();
    assertThat(pod.limits.admitted(10, hourly("a", 5))).isEqualTo(2);
  }

  @Test
  void anEvictingPolicyIsWarnedOfOnce() {
    redis = TestRedis.start("--maxmemory", "100mb", "--maxmemory-policy", "volatile-lru");

    Pods.Pod pod = pods.open(redis);
    pod.limits.charge(hourly("a", 5));

    Wait.until("the report", () -> pod.mayEvict);
    assertThat(log.containing("maxmemory-policy volatile-lru")).hasSize(1);
  }
}
