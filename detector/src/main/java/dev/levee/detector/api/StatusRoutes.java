package dev.levee.detector.api;

import dev.levee.core.event.AttackRecord;
import dev.levee.core.usage.Usage;
import dev.levee.core.yaml.Node;
import dev.levee.detector.enforce.History;
import dev.levee.detector.summary.RefusalSummary;
import io.vertx.core.Future;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.function.Predicate;

/** The routes that only look. */
final class StatusRoutes {
  private enum Kind {
    ATTACK,
    MANUAL,
    LIFT
  }

  private final Api.Dependencies parts;

  StatusRoutes(Api.Dependencies parts) {
    this.parts = parts;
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
              Predicate<AttackRecord> wanted =
                  target == null ? any -> true : UsageRoutes.concerning(target);
              Kind kind = query.optional("kind", node -> node.choice(Kind.class));
              return parts
                  .history()
                  .latest(
                      query.get("limit", node -> node.integer(1, History.MAX_RECORDS), 100),
                      query.optional("after", Node::text),
                      wanted.and(record -> kind == null || kind == kindOf(record)));
            },
            "limit",
            "after",
            "target",
            "kind");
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
                RefusalSummary.MEMORY.toMinutes(),
                "clients",
                ApiJson.array(
                    parts.refusals().most(limit), tally -> ApiJson.refusals(tally, parts))));
  }

  private static Kind kindOf(AttackRecord record) {
    return record instanceof AttackRecord.Attack
        ? Kind.ATTACK
        : record instanceof AttackRecord.Manual ? Kind.MANUAL : Kind.LIFT;
  }
}
