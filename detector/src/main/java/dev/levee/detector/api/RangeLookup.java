package dev.levee.detector.api;

import dev.levee.core.client.ClientsConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.net.AddressRange;
import dev.levee.core.rule.Rules;
import dev.levee.core.usage.RangeMembers;
import dev.levee.core.usage.Usage;
import dev.levee.detector.summary.RefusalSummary;
import io.vertx.core.Future;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/** What holds back the clients inside a range: their own blocks, and their own usage. */
final class RangeLookup {
  /** How many clients are read from Redis at once. */
  private static final int PAGE = 64;

  private static final int MAX_REASONS = 10;
  private static final int MAX_BLOCKS = 100;

  private final Api.Dependencies parts;
  private final Rules rules;
  private final AddressRange range;
  private final boolean listable;

  RangeLookup(Api.Dependencies parts, Rules rules, AddressRange range) {
    this.parts = parts;
    this.rules = rules;
    this.range = range;
    listable = RangeMembers.listable(range, rules.clients());
  }

  /** The blocks on addresses and narrower ranges inside a range, the newest first. */
  static List<Decision> blocksWithin(AddressRange range, Api.Dependencies parts) {
    if (range.bits() == 128) {
      return List.of();
    }
    return parts.store().decisions().table().list().stream()
        .filter(each -> each.action() == Decision.Action.BLOCK && isInside(each.target(), range))
        .toList();
  }

  /** A partial reset would look like a whole one, so a range that is too wide gets none. */
  void checkResettable() {
    if (!listable) {
      throw ApiException.invalid(
          "%s holds more than %s clients, too many to reset; give a narrower range"
              .formatted(range, RangeMembers.MAX_CLIENTS));
    }
  }

  /** Shows or resets each client in the range. Of a wide one, only those refused lately. */
  Future<List<Usage.Report>> visit(Function<String, CompletionStage<Usage.Report>> operation) {
    List<String> members = members();
    List<Usage.Report> reports = new ArrayList<>();
    Future<?> pages = Future.succeededFuture();
    for (int from = 0; from < members.size(); from += PAGE) {
      List<String> page = members.subList(from, Math.min(members.size(), from + PAGE));
      pages =
          pages
              .compose(
                  ignored ->
                      Future.all(
                          page.stream().map(operation).map(Future::fromCompletionStage).toList()))
              .map(read -> reports.addAll(read.list()));
    }
    return pages.map(reports);
  }

  /** Adds what was found inside the range to the answer about the range as a whole. */
  JsonObject addTo(JsonObject answer, List<Usage.Report> members) {
    long nowMillis = parts.clock().millis();
    List<Decision> blocks = blocksWithin(range, parts);
    List<String> found = new ArrayList<>();
    if (rules.enabled()) {
      blocks.forEach(
          block ->
              found.add(
                  block.target()
                      + ": "
                      + RefusalReasons.blocked(block, block.target(), nowMillis)));
      JsonArray known = answer.getJsonArray("reasons");
      for (Usage.Report member : members) {
        RefusalReasons.ofLimits(rules, member, nowMillis).stream()
            .filter(reason -> !known.contains(reason))
            .forEach(reason -> found.add(member.client() + ": " + reason));
      }
    }
    JsonArray reasons = answer.getJsonArray("reasons");
    found.stream().limit(MAX_REASONS).forEach(reasons::add);
    if (found.size() > MAX_REASONS) {
      reasons.add((found.size() - MAX_REASONS) + " more blocks or limits apply inside the range.");
    }
    if (RangeMembers.several(range, rules.clients())) {
      answer.getJsonArray("notes").add(summary(members));
    }
    return answer
        .put("refused", !reasons.isEmpty())
        .put(
            "blocks_within",
            ApiJson.array(
                blocks.stream().limit(MAX_BLOCKS).toList(),
                block -> ApiJson.inForce(block, parts)));
  }

  private String summary(List<Usage.Report> members) {
    if (!listable) {
      return "The range holds more than %s clients, so limits were checked only for those that were refused in the last %s minutes."
          .formatted(RangeMembers.MAX_CLIENTS, RefusalSummary.MEMORY.toMinutes());
    }
    long active =
        members.stream()
            .filter(
                each -> each.lines().stream().anyMatch(line -> !line.shared() && line.used() > 0))
            .count();
    return "Every client in the range was checked; %s usage of %s own."
        .formatted(active == 1 ? "1 has" : active + " have", active == 1 ? "its" : "their");
  }

  private List<String> members() {
    ClientsConfig clients = rules.clients();
    if (listable) {
      return RangeMembers.of(range, clients);
    }
    return parts.refusals().most(Integer.MAX_VALUE).stream()
        .map(tally -> tally.last().request().client())
        .filter(client -> isInside(client, range))
        .limit(RangeMembers.MAX_CLIENTS)
        .toList();
  }

  private static boolean isInside(String target, AddressRange range) {
    AddressRange inner = AddressRange.parse(target);
    return inner != null && inner.bits() > range.bits() && range.contains(inner.first());
  }
}
