package dev.levee.sidecar;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Ports;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The app comes first, whatever Redis and Kafka do. */
class OutageTest {
  private static final String DEGRADED = "levee_store_degraded";

  @TempDir Path folder;

  @Test
  void withNeitherAtTheStartItIsReadyLimitsAloneAndSharesLater() throws IOException {
    int port = Ports.free();
    String config =
        """
        redis: { url: "redis://127.0.0.1:%d", timeout: 2s }
        kafka: 127.0.0.1:%d
        limits: [2/1h per path]
        """
            .formatted(port, Ports.free());
    try (Pod one = Pod.of(folder, config);
        Pod two = Pod.of(folder, config)) {
      assertThat(one.admin.status("/readyz")).isEqualTo(200);
      assertThat(one.client.statuses("/alone", 3)).containsExactly(200, 200, 429);
      one.awaitMetric(DEGRADED, 1);
      one.awaitMetric("levee_kafka_degraded", 1);
      two.awaitMetric(DEGRADED, 1);
      assertThat(one.admin.metric("levee_events_queued")).isPositive();

      try (TestRedis unused = TestRedis.start(port)) {
        one.awaitMetric(DEGRADED, 0);
        two.awaitMetric(DEGRADED, 0);
        // A path is counted by its hash, so the pods must also have agreed on the secret.
        Wait.untilAsserted(
            Duration.ofSeconds(5),
            () -> {
              String path = "/" + UUID.randomUUID();
              assertThat(Stream.of(one, two, one, two).map(pod -> pod.client.status(path)))
                  .containsExactly(200, 200, 429, 429);
            });
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"local, 200, 429", "allow, 200, 200", "deny, 503, 503"})
  void aHungRedisMeetsOnFailureAndKnownBlocksStay(String onFailure, int first, int second)
      throws IOException {
    try (TestRedis redis = TestRedis.start();
        Pod pod =
            Pod.of(
                folder,
                """
            redis: { url: "%s", on_failure: %s }
            clients: { trusted_proxies: [127.0.0.1] }
            filters: [{ name: php, match: /x.php, block_for: 5m }]
            limits: [1/1h per ip]
            """
                    .formatted(redis.url(), onFailure))) {
      Wait.until("Redis is reached", pod.sidecar::connected);
      pod.client.from("203.0.113.1").status("/x.php");
      redis.hang();
      assertThat(pod.client.from("203.0.113.2").statuses("/", 2)).containsExactly(first, second);
      assertThat(pod.client.from("203.0.113.1").status("/")).isEqualTo(403);
      assertThat(pod.admin.status("/readyz")).isEqualTo(200);
      pod.awaitMetric(DEGRADED, 1);

      redis.resume();
      pod.awaitMetric(DEGRADED, 0);
      assertThat(pod.client.from("203.0.113.3").statuses("/", 2)).containsExactly(200, 429);
    }
  }
}
