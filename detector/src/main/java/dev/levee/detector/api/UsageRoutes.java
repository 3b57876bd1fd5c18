package dev.levee.detector.api;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.Client;
import dev.levee.core.client.Reference;
import dev.levee.core.config.Config;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.net.AddressRange;
import dev.levee.core.units.Units;
import dev.levee.core.usage.Usage;
import dev.levee.core.yaml.Node;
import dev.levee.detector.enforce.History;
import io.vertx.core.Future;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** One client's usage, and why it is refused. */
final class UsageRoutes {
  private static final int MAX_RECORDS = 10;

  private final Api.Dependencies parts;

  UsageRoutes(Api.Dependencies parts) {
    this.parts = parts;
  }

  Future<JsonObject> show(ApiRequest call) {
    return answer(call, false);
  }

  Future<JsonObject> reset(ApiRequest call) {
    return answer(call, true);
  }

  /** Selects the records on a target. For an address or a range, also those around or inside it. */
  static Predicate<AttackRecord> concerning(String target) {
    AddressRange asked = AddressRange.parse(target);
    return record -> {
      AddressRange range = asked == null ? null : AddressRange.parse(record.target());
      if (asked == null || range == null) {
        return record.target().equals(target);
      }
      return range.covers(asked) || asked.covers(range);
    };
  }

  /** A key or a user as blocks name it. */
  Future<String> identify(String client) {
    return parts
        .store()
        .keys()
        .list()
        .map(added -> usage(parts.config().get(), added).identify(client));
  }

  private Future<JsonObject> answer(ApiRequest call, boolean reset) {
    String asked = call.query(query -> query.required("client", Node::text), "client");
    Config config = parts.config().get();
    return parts
        .store()
        .decisions()
        .refresh()
        .compose(current -> parts.store().keys().list())
        .compose(added -> answer(call, reset, resolve(asked, config, added), config, added));
  }

  private Future<JsonObject> answer(
      ApiRequest call, boolean reset, String client, Config config, List<ApiKey> added) {
    Usage usage = usage(config, added);
    Function<String, CompletionStage<Usage.Report>> operation = reset ? usage::reset : usage::show;
    AddressRange range = AddressRange.parse(client);
    if (range == null || range.bits() == 128) {
      return Future.fromCompletionStage(operation.apply(client))
          .map(report -> json(config, added, report));
    }
    RangeLookup inside = new RangeLookup(parts, config.rules(), range);
    if (reset) {
      inside.checkResettable();
    }
    return inside
        .visit(operation)
        .compose(
            members ->
                Future.fromCompletionStage(operation.apply(client))
                    .compose(
                        whole ->
                            call.aside(() -> inside.addTo(json(config, added, whole), members))));
  }

  /** Turns the reference of a refusal page into its client. Other text stays as it is. */
  private String resolve(String asked, Config config, List<ApiKey> added) {
    if (!Reference.looksLike(asked)) {
      return asked;
    }
    Iterable<String> identities =
        () ->
            Stream.of(
                    Stream.concat(config.rules().keys().stream(), added.stream())
                        .map(key -> Client.KEY + key.name()),
                    parts.store().decisions().table().list().stream().map(Decision::target),
                    parts.history().latest(History.MAX_RECORDS, null, any -> true).stream()
                        .map(AttackRecord::target),
                    parts.refusals().most(Integer.MAX_VALUE).stream()
                        .map(tally -> tally.last().request().client()))
                .flatMap(names -> names)
                .iterator();
    String client = Reference.resolve(asked, identities);
    if (client == null) {
      throw ApiException.notFound(
          "that reference is of a key or user that has not been refused lately; ask by name, as in user:NAME");
    }
    return client;
  }

  /**
   * The client's last block, on itself or on a range around it. Support may be asked after it has
   * ended.
   */
  private Optional<Decision> lastBlock(String client) {
    AddressRange own = AddressRange.parse(client);
    Predicate<String> covers =
        target -> {
          AddressRange range = own == null ? null : AddressRange.parse(target);
          return (own == null || range == null) ? target.equals(client) : range.covers(own);
        };
    return parts
        .history()
        .latest(
            1,
            null,
            record ->
                record instanceof AttackRecord.Decided decided
                    && decided.enforced()
                    && record.action() == Decision.Action.BLOCK
                    && covers.test(record.target()))
        .stream()
        .findFirst()
        .map(record -> ((AttackRecord.Decided) record).decision());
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
    ChallengeCounts challenges = parts.refusals().challenges();
    why.block()
        .ifPresentOrElse(
            block -> why.passes(challenges.on(block)),
            () -> lastBlock(report.client()).ifPresent(why::endedBlock));
    challenges.ofClient(report.client()).ifPresent(why::challenged);
    AddressRange range = report.range();
    if (range != null && DecisionEffect.exempt(config, range, parts.clock())) {
      why.exempt();
    }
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
                    parts.history().latest(MAX_RECORDS, null, concerning(report.client())),
                    record -> ApiJson.record(record, parts)));
    ApiJson.placed(json, report.client(), parts);
    why.block().ifPresent(block -> json.put("block", ApiJson.inForce(block, parts)));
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
