package dev.levee.detector.api;

import dev.levee.core.event.AttackRecord;
import dev.levee.core.units.Units;
import dev.levee.core.usage.Usage;
import dev.levee.core.yaml.Node;
import dev.levee.detector.enforce.History;
import dev.levee.store.TrafficCounts;
import io.vertx.core.Future;
import io.vertx.core.json.JsonObject;
import java.util.List;

/** The routes that only look. */
final class StatusRoutes {
  private static final int OVERLOAD_SECONDS = 30;

  private final Api.Dependencies parts;

  StatusRoutes(Api.Dependencies parts) {
    this.parts = parts;
  }

  Future<JsonObject> traffic(ApiRequest call) {
    int seconds =
        call.query(
            query -> query.get("seconds", node -> node.integer(1, TrafficCounts.MAX_SECONDS), 60),
            "seconds");
    Future<List<TrafficCounts.Second>> overload = parts.store().overload().recent(OVERLOAD_SECONDS);
    return parts
        .store()
        .traffic()
        .recent(seconds)
        .compose(counted -> overload.map(unfit -> traffic(counted, unfit)));
  }

  private static JsonObject traffic(
      List<TrafficCounts.Second> counted, List<TrafficCounts.Second> overload) {
    return JsonObject.of(
        "overload",
        JsonObject.of(
            "seconds",
            OVERLOAD_SECONDS,
            "shed",
            overload.stream().mapToLong(TrafficCounts.Second::refused).sum(),
            "shadow",
            overload.stream().mapToLong(TrafficCounts.Second::allowed).sum()),
        "seconds",
        ApiJson.array(
            counted,
            second ->
                JsonObject.of(
                    "time",
                    ApiJson.time(second.epochSecond() * Units.SECOND),
                    "allowed",
                    second.allowed(),
                    "refused",
                    second.refused())));
  }

  Future<JsonObject> attacks(ApiRequest call) {
    List<AttackRecord> records =
        call.query(
            query -> {
              String typed = query.optional("target", Node::text);
              String target =
                  typed != null && typed.matches("user[:=]\\S.*")
                      ? Usage.userId(typed, parts.hash())
                      : typed;
              return parts
                  .history()
                  .latest(
                      query.get("limit", node -> node.integer(1, History.MAX_RECORDS), 100),
                      query.optional("after", Node::text),
                      target == null ? any -> true : UsageRoutes.concerning(target));
            },
            "limit",
            "after",
            "target");
    return call.aside(
        () ->
            JsonObject.of(
                "attacks", ApiJson.array(records, record -> ApiJson.record(record, parts))));
  }

  Future<JsonObject> clients(ApiRequest call) {
    int limit = call.query(query -> query.get("limit", node -> node.integer(1, 1000), 20), "limit");
    return call.aside(
        () ->
            JsonObject.of(
                "minutes",
                MostRefusedClients.MEMORY.toMinutes(),
                "clients",
                ApiJson.array(
                    parts.refusals().most(limit), tally -> ApiJson.refusals(tally, parts))));
  }
}
