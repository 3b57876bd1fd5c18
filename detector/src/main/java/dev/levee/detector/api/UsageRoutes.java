package dev.levee.detector.api;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.Client;
import dev.levee.core.config.Config;
import dev.levee.core.units.Units;
import dev.levee.core.usage.Usage;
import dev.levee.core.yaml.Node;
import io.vertx.core.Future;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/** One client's usage, and why it is refused. */
final class UsageRoutes {
  private static final int MAX_RECORDS = 10;

  private final Api.Dependencies parts;

  UsageRoutes(Api.Dependencies parts) {
    this.parts = parts;
  }

  Future<JsonObject> show(ApiRequest call) {
    return answer(call, Usage::show);
  }

  Future<JsonObject> reset(ApiRequest call) {
    return answer(call, Usage::reset);
  }

  /** A key or a user as blocks name it. */
  Future<String> identify(String client) {
    return parts
        .store()
        .keys()
        .list()
        .map(added -> usage(parts.config().get(), added).identify(client));
  }

  private Future<JsonObject> answer(
      ApiRequest call, BiFunction<Usage, String, CompletionStage<Usage.Report>> operation) {
    String client = call.query(query -> query.required("client", Node::text), "client");
    Config config = parts.config().get();
    return parts
        .store()
        .decisions()
        .refresh()
        .compose(current -> parts.store().keys().list())
        .compose(
            added ->
                Future.fromCompletionStage(operation.apply(usage(config, added), client))
                    .map(report -> json(config, added, report)));
  }

  private Usage usage(Config config, List<ApiKey> added) {
    return new Usage(
        config, parts.usage(), () -> added, parts.hash(), parts.store().decisions(), parts.clock());
  }

  private JsonObject json(Config config, List<ApiKey> added, Usage.Report report) {
    long nowMillis = parts.clock().millis();
    RefusalReasons why =
        new RefusalReasons(config.rules(), parts.store().decisions(), report, nowMillis);
    Stream.concat(config.rules().keys().stream(), added.stream())
        .filter(key -> report.client().equals(Client.KEY + key.name()))
        .findFirst()
        .ifPresent(why::key);
    Optional<MostRefusedClients.Tally> lately = parts.refusals().of(report.client());
    lately.ifPresent(why::lately);
    JsonObject json =
        new JsonObject()
            .put("client", report.client())
            .put("refused", !why.reasons().isEmpty())
            .put("reasons", new JsonArray(why.reasons()))
            .put("notes", new JsonArray(why.notes()))
            .put("limits", ApiJson.array(report.lines(), UsageRoutes::json))
            .put(
                "attacks",
                ApiJson.array(
                    parts
                        .history()
                        .latest(
                            MAX_RECORDS, null, record -> record.target().equals(report.client())),
                    ApiJson::record));
    why.block().ifPresent(block -> json.put("block", ApiJson.decision(block, nowMillis)));
    return json;
  }

  private static JsonObject json(Usage.Line line) {
    return new JsonObject()
        .put("limit", line.limit())
        .put("per", line.per())
        .put("terms", line.terms())
        .put("amount", line.amount())
        .put("used", line.used())
        .put("remaining", line.remaining())
        .put("reset_seconds", Units.seconds(line.resetMillis()))
        .put("wait_seconds", Units.seconds(line.waitMillis()))
        .put("shadow", line.shadow())
        .put("shared", line.shared());
  }
}
