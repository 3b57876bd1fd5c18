package dev.levee.detector.api;

import dev.levee.core.config.Config;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.detector.enforce.History;
import dev.levee.runtime.Commands;
import dev.levee.store.TrafficCounts;
import io.vertx.core.Future;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.List;

/** The routes that only look. */
final class Views {
  private final Api.Parts parts;

  Views(Api.Parts parts) {
    this.parts = parts;
  }

  Future<JsonObject> status(Call call) {
    Config config = parts.config().get();
    DecisionTable decisions = parts.store().decisions().table();
    return Future.succeededFuture(
        new JsonObject()
            .put("service", config.service())
            .put("version", Commands.version())
            .put("config", config.digest())
            .put("time", Shapes.time(parts.clock().millis()))
            .put("mode", Shapes.word(config.detector().mode()))
            .put("detecting", config.kafka() != null && parts.ready().getAsBoolean())
            .put("status", parts.status().get())
            .put("redis", !parts.store().degraded())
            .put("tiers", new JsonArray(config.rules().tierNames()))
            .put("blocks", decisions.count(Decision.Action.BLOCK))
            .put("tightenings", decisions.count(Decision.Action.TIGHTEN)));
  }

  Future<JsonObject> traffic(Call call) {
    int seconds =
        call.query(
            query -> query.get("seconds", node -> node.integer(1, TrafficCounts.MAX_SECONDS), 60),
            "seconds");
    return parts
        .store()
        .traffic()
        .recent(seconds)
        .map(
            counted ->
                JsonObject.of(
                    "seconds",
                    Shapes.array(
                        counted,
                        second ->
                            JsonObject.of(
                                "time",
                                Shapes.time(second.epochSecond() * Units.SECOND),
                                "allowed",
                                second.allowed(),
                                "refused",
                                second.refused()))));
  }

  Future<JsonObject> attacks(Call call) {
    List<AttackRecord> records =
        call.query(
            query -> {
              String target = query.optional("target", Node::text);
              return parts
                  .history()
                  .latest(
                      query.get("limit", node -> node.integer(1, History.MAX_RECORDS), 100),
                      query.optional("after", Node::text),
                      record -> target == null || record.target().equals(target));
            },
            "limit",
            "after",
            "target");
    return call.aside(() -> JsonObject.of("attacks", Shapes.array(records, Shapes::record)));
  }

  Future<JsonObject> clients(Call call) {
    int limit = call.query(query -> query.get("limit", node -> node.integer(1, 1000), 20), "limit");
    return call.aside(
        () ->
            JsonObject.of(
                "minutes",
                Refusals.MEMORY.toMinutes(),
                "clients",
                Shapes.array(parts.refusals().most(limit), Shapes::refusals)));
  }
}
