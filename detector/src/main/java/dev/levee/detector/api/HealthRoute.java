package dev.levee.detector.api;

import dev.levee.core.config.Config;
import dev.levee.core.config.DetectorConfig;
import dev.levee.core.config.KafkaConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.units.Units;
import dev.levee.runtime.Commands;
import dev.levee.store.pod.PodRegistry;
import io.vertx.core.Future;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** {@code /status}: whether the service is protected. It answers without Redis and Kafka too. */
final class HealthRoute {
  private final Api.Dependencies parts;

  HealthRoute(Api.Dependencies parts) {
    this.parts = parts;
  }

  Future<JsonObject> status(ApiRequest call) {
    Config config = parts.config().get();
    return fleet(config)
        .transform(
            read ->
                Future.succeededFuture(
                    json(config, read.succeeded() ? read.result() : null)
                        .put(
                            "caller",
                            JsonObject.of(
                                "name", call.caller().name(),
                                "role", ApiJson.word(call.caller().role())))));
  }

  private Future<FleetHealth> fleet(Config config) {
    if (parts.store().degraded()) {
      return Future.failedFuture("Redis is unreachable");
    }
    PodRegistry pods = parts.store().pods();
    return pods.connected()
        .compose(
            connected ->
                pods.list()
                    .map(entries -> new FleetHealth(entries, connected, config.kafka() != null)));
  }

  /** The fleet is null while Redis is unreachable. */
  private JsonObject json(Config config, @Nullable FleetHealth fleet) {
    DecisionTable decisions = parts.store().decisions().table();
    KafkaConfig kafka = config.kafka();
    boolean detecting = kafka != null && parts.ready().getAsBoolean();
    String status = parts.status().get();
    List<String> problems = new ArrayList<>();
    List<String> warnings = new ArrayList<>();
    if (fleet == null) {
      problems.add(
          "Redis is unreachable, so pods share no limits and get no new blocks; check that it runs and that the password is right.");
    }
    if (kafka != null && !detecting) {
      problems.add("This detector finds no attacks: " + status.replaceFirst("\\.?$", "."));
    }
    if (kafka != null && config.detector().mode() == DetectorConfig.Mode.OBSERVE) {
      warnings.add("detector.mode is observe, so attacks are reported and not blocked.");
    }
    if (fleet != null) {
      problems.addAll(fleet.problems());
      warnings.addAll(fleet.warnings());
    }
    JsonObject json =
        new JsonObject()
            .put("service", config.service())
            .put("version", Commands.version())
            .put("config", config.digest())
            .put("time", ApiJson.time(parts.clock().millis()))
            .put("mode", ApiJson.word(config.detector().mode()))
            .put("detecting", detecting)
            .put("status", status)
            .put("redis", fleet != null)
            .put("tiers", new JsonArray(config.rules().tierNames()))
            .put("challenges", ApiJson.challenges(parts.refusals().challenges().lately()))
            .put("blocks", decisions.count(Decision.Action.BLOCK))
            .put("tightenings", decisions.count(Decision.Action.TIGHTEN))
            .put("impaired", !problems.isEmpty())
            .put("problems", new JsonArray(problems))
            .put("warnings", new JsonArray(warnings))
            .put("pods", fleet == null ? new JsonArray() : fleet.pods())
            .put("unlisted_pods", fleet == null ? 0 : fleet.unlisted());
    return kafka == null
        ? json
        : json.put(
            "kafka",
            kafka(kafka, detecting ? fleet : null)
                .put("reachable", parts.kafkaReachable().getAsBoolean()));
  }

  /** Without a fleet the lag is unknown, and is left out. */
  private static JsonObject kafka(KafkaConfig kafka, @Nullable FleetHealth fleet) {
    JsonObject json =
        JsonObject.of("events_topic", kafka.eventsTopic(), "attacks_topic", kafka.attacksTopic());
    return fleet == null
        ? json
        : json.put("lag_records", fleet.lagRecords())
            .put("lag_seconds", fleet.lagMillis() / Units.SECOND);
  }
}
