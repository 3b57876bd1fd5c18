package dev.levee.store;

import static dev.levee.store.Limits.hourly;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.RedisConfig;
import dev.levee.core.limit.Charge;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SentinelTest {
  @RegisterExtension final Pods pods = new Pods();

  @AutoClose private TestRedis master;
  @AutoClose private TestRedis replica;
  @AutoClose private TestRedis sentinel;

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void usageAndBlocksSurviveAFailover(boolean crash) {
    master = TestRedis.start("--repl-diskless-sync-delay", "0");
    replica = TestRedis.start("--replicaof", "127.0.0.1", "" + master.port());
    Wait.until(
        "replication",
        () -> replica.call("INFO", "replication").toString().contains("master_link_status:up"));
    startSentinel();
    Pods.Pod one = pods.open(config("main"));
    Pods.Pod other = pods.open(config("main"));
    assertThat(one.limits.admitted(3, hourly("a", 5))).isEqualTo(3);
    Pods.await(one.store.decisions().put(SharedDecisionsTest.block("203.0.113.7", Limits.HOUR)));
    Wait.until(
        "the replica's copy",
        () -> replica.call("KEYS", "*:decisions").toString().contains(pods.service));

    if (crash) {
      sentinel.call("SENTINEL", "SET", "main", "down-after-milliseconds", "500");
      master.kill();
      one.awaitOutage();
      assertThat(one.limits.admitted(10, hourly("b", 5))).isEqualTo(5);
    } else {
      // The old master stays up and takes writes for some seconds.
      Wait.until("a failover", () -> "OK".equals(sentinel.call("SENTINEL", "FAILOVER", "main")));
    }

    Wait.until("promotion", () -> replica.call("ROLE").toString().startsWith("[master"));
    for (Pods.Pod pod : List.of(one, other)) {
      Wait.until(
          "counting on the new master",
          () -> {
            String subject = UUID.randomUUID().toString();
            pod.limits.charge(hourly(subject, 1));
            return !replica.call("KEYS", "*" + subject + "*").equals(List.of())
                && !pod.store.degraded();
          });
    }
    assertThat(
            Limits.race(List.of(one.limits, other.limits), 20, i -> new Charge[] {hourly("a", 5)}))
        .isEqualTo(2);
    assertThat(pods.open(config("main")).blocks("203.0.113.7")).isTrue();
    Pods.await(one.store.decisions().put(SharedDecisionsTest.block("203.0.113.8", Limits.HOUR)));
    Wait.until("a block after the failover", () -> other.blocks("203.0.113.8"));
  }

  @Test
  void losingTheSentinelsIsNoOutageButAnUnknownMasterIs() {
    master = TestRedis.start();
    startSentinel();
    Pods.Pod pod = pods.open(config("main"));
    try (LogCapture log = new LogCapture()) {
      assertThat(pods.open(config("mian")).limits.admitted(10, hourly("a", 5))).isEqualTo(5);
      assertThat(log.containing("know no master 'mian'")).hasSize(1);
    }

    sentinel.kill();
    Pods.await(pod.store.settled());

    assertThat(pod.limits.admits(hourly("a", 5))).isTrue();
    assertThat(pod.outages).isEmpty();
  }

  private void startSentinel() {
    sentinel =
        TestRedis.start("--sentinel", "monitor", "main", "127.0.0.1", "" + master.port(), "1");
    sentinel.call(
        "ACL", "SETUSER", "watcher", "on", ">secret", "+sentinel|get-master-addr-by-name", "+ping");
    if (replica != null) {
      Wait.until(
          "discovery",
          () ->
              sentinel.call("SENTINEL", "REPLICAS", "main").toString().contains("link-status, ok"));
    }
  }

  /** The first sentinel that it lists is not there. */
  private RedisConfig config(String name) {
    return Pods.config(
        "url: ['127.0.0.1:%d', %s], sentinel: {master: %s, username: watcher, password: secret}"
            .formatted(Ports.free(), Pods.url(sentinel), name));
  }
}
