package dev.levee.sidecar;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.ConfigReader;
import dev.levee.fixture.Caller;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.TestApp;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class StartWithWarmUpTest {
  private static Sidecar start(TestApp app, String more) {
    String ports = "listen: 127.0.0.1:0\nadmin_listen: 127.0.0.1:0\n";
    return Sidecar.startAndWarmUp(
        ConfigReader.parse(ports + "upstream: " + app.url() + "\n" + more), null);
  }

  @Test
  void leavesNoTraceInTheAppUsageMetricsTopicOrLog() {
    TestRedis redis = TestRedis.shared();
    TestKafka kafka = TestKafka.shared();
    kafka.createTopic("warmed.events", 1);
    String config =
        """
        service: warmed
        proxy: { warm_up: 2s }
        redis: %s
        kafka: { bootstrap: '%s', events_topic: warmed.events }
        clients: { trusted_proxies: [127.0.0.1] }
        limits: [1/1h per ip]
        filters: [{ match: /static/**, block_for: 1h }]
        """
            .formatted(redis.url(), kafka.bootstrap());
    try (TestApp app = new TestApp();
        LogCapture log = new LogCapture()) {
      try (Sidecar sidecar = start(app, config)) {
        Caller admin = Caller.of(sidecar.adminAddress().port());
        Wait.until("it is ready", () -> admin.status("/readyz") == 200);
        assertThat(admin.metric("levee_requests_total")).isZero();
        assertThat(admin.metric("levee_events_sent_total")).isZero();
      }
      assertThat(log.text()).contains("warmed up").doesNotContain("198.1", "refused");
      assertThat(app.requests("/items/0")).isZero();
    }
    // Other tests share this Redis. The warm-up judges as the services "warmed" and "warm-up".
    assertThat(redis.call("KEYS", "levee:v1:warm*198.1[89].*")).isEqualTo(List.of());
    assertThat(redis.call("KEYS", "*{warmed}:decisions")).isEqualTo(List.of());
    assertThat(kafka.values("warmed.events")).noneMatch(event -> event.contains("198.1"));
  }

  @Test
  void servesMeanwhileAndIsReadyOnceRealTrafficComes() {
    try (TestApp app = new TestApp();
        Sidecar sidecar = start(app, "proxy: { warm_up: 30s }")) {
      Caller admin = Caller.of(sidecar.adminAddress().port());
      assertThat(admin.status("/readyz")).isEqualTo(503);
      assertThat(admin.status("/healthz")).isEqualTo(200);
      assertThat(Caller.of(sidecar.address().port()).statuses("/", 200)).containsOnly(200);
      Wait.until("it is ready", Duration.ofSeconds(15), () -> admin.status("/readyz") == 200);
    }
  }

  @Test
  void canBeTurnedOff() {
    try (TestApp app = new TestApp();
        Sidecar sidecar = start(app, "proxy: { warm_up: 0 }")) {
      assertThat(Caller.of(sidecar.adminAddress().port()).status("/readyz")).isEqualTo(200);
    }
  }
}
