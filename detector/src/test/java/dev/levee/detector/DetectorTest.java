package dev.levee.detector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.event.AttackFormat;
import dev.levee.fixture.Caller;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.Failure;
import dev.levee.store.SharedStore;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DetectorTest {
  @Test
  void twoInstancesBlockAHammeringClientOnceAndEitherCanLiftIt() {
    try (Rig rig = new Rig("", "")) {
      Detector first = rig.start();
      Detector second = rig.start();
      Wait.until("both are ready", () -> first.ready() && second.ready());
      SharedStore pod = rig.pod();

      rig.publish(
          rig.refusals("203.0.113.7", "/search", 60), rig.refusals("203.0.113.7", "/search", 40));

      Wait.untilAsserted(() -> assertThat(Rig.targets(pod)).containsExactly("203.0.113.7"));
      Wait.untilAsserted(
          () ->
              assertThat(Rig.objects(Rig.call(first, "GET", "/attacks", ""), "attacks"))
                  .hasSize(1));
      first.close();
      Rig.call(second, "DELETE", "/decisions?target=203.0.113.7", "");
      assertThat(Rig.targets(pod)).isEmpty();
      Wait.untilAsserted(
          () ->
              assertThat(TestKafka.shared().values(rig.attacks))
                  .extracting(value -> new JsonObject(value).getString("type"))
                  .containsExactly(AttackFormat.DETECTED, AttackFormat.LIFTED));
    }
  }

  @Test
  void observingActsOnNothingUntilAReloadSaysEnforce(@TempDir Path folder) throws IOException {
    try (Rig rig = new Rig("", "")) {
      Path path = Files.writeString(folder.resolve("levee.yaml"), rig.yaml("", "mode: observe"));
      ConfigFile file = ConfigFile.at(path);
      try (Detector detector =
          Detector.start(file.load(new PrintWriter(new StringWriter())), file)) {
        Wait.until("it is ready", () -> Rig.anonymous(detector).status("/readyz") == 200);
        rig.publish(rig.refusals("203.0.113.7", "/search", 100));
        Wait.until(
            "it has seen the attack",
            () ->
                Rig.anonymous(detector)
                        .metric("levee_enforcer_records_total", "outcome=\"observed\"")
                    == 1);

        Files.writeString(
            path,
            rig.yaml("tiers: [{name: added, match: /added, limits: [1/s]}]", "mode: enforce")
                .replace(Rig.TOKEN, "another-token"));
        Wait.until(
            "the old token is refused",
            () -> Rig.send(detector, "GET", "/status", "").statusCode() == 401);
        rig.publish(rig.refusals("203.0.113.8", "/search", 100));

        SharedStore pod = rig.pod();
        Wait.untilAsserted(() -> assertThat(Rig.targets(pod)).containsExactly("203.0.113.8"));
        assertThat(Rig.anonymous(detector).metric("levee_tightening_factor", "tier=\"added\""))
            .isEqualTo(1);
      }
    }
  }

  @Test
  void startsWithNeitherRedisNorKafkaAndHasItsMetricsAtZero() {
    try (TestRedis redis = TestRedis.start();
        Rig rig = new Rig(redis, "127.0.0.1:" + Ports.free(), "", "")) {
      redis.stop();
      Detector detector = rig.start();
      Caller probe = Rig.anonymous(detector);

      assertThat(probe.status("/healthz")).isEqualTo(200);
      assertThat(probe.status("/readyz")).isEqualTo(503);
      assertThat(probe.metric("levee_store_degraded")).isEqualTo(1);
      assertThat(
              List.of(
                  "levee_attacks_total",
                  "levee_blocks_capped_total",
                  "levee_decisions",
                  "levee_detector_consuming",
                  "levee_detector_lag_records",
                  "levee_detector_lag_seconds",
                  "levee_enforcer_records_total",
                  "levee_enforcer_pending",
                  "levee_enforcer_restores_total",
                  "levee_enforcer_delay_seconds_count",
                  "levee_manual_actions_total",
                  "levee_manual_unrecorded",
                  "levee_manual_dropped_total",
                  "levee_webhook_deliveries_total",
                  "levee_api_unauthorized_total",
                  "levee_config_reload_failures_total"))
          .allSatisfy(name -> assertThat(probe.metric(name)).as(name).isZero());
      assertThat(Rig.call(detector, "GET", "/decisions", "").getBoolean("stale")).isTrue();
      var refused = Rig.send(detector, "POST", "/decisions", "{\"target\": \"203.0.113.7\"}");
      assertThat(refused.statusCode()).isEqualTo(503);
      assertThat(refused.body()).contains("Redis is unreachable");
      assertThat(probe.metric("levee_manual_unrecorded")).isZero();
    }
  }

  @Test
  void aPortInUseAndAMissingRedisAreNamed() {
    try (Rig rig = new Rig(TestRedis.shared(), "", "", "")) {
      Config taken = Detector.at(rig.start().address(), null).apply(rig.config);

      assertThatThrownBy(() -> Detector.start(taken))
          .isInstanceOf(Failure.class)
          .hasMessageContainingAll("in use", "detector.listen");
      assertThatThrownBy(() -> Detector.start(ConfigReader.parse("service: shop")))
          .isInstanceOf(Failure.class)
          .hasMessageContaining("--redis");
    }
  }
}
