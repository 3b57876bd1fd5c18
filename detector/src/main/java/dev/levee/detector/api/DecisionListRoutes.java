package dev.levee.detector.api;

import dev.levee.core.decision.Decision;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import dev.levee.detector.enforce.ManualDecisions;
import dev.levee.store.decision.SharedDecisions;
import io.vertx.core.Future;
import io.vertx.core.json.JsonObject;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** The routes that work on many decisions at once: the list and the bulk lift. */
final class DecisionListRoutes {
  private static final int MAX_LISTED = 100_000;

  /** For one call, so that it answers within seconds and its caller can show progress. */
  static final int MAX_LIFTS = 2000;

  /**
   * At once. A new block reaches Redis on the same connection, and waits for no more than these.
   */
  private static final int LIFTS_IN_FLIGHT = 200;

  private record Page(DecisionSearch search, int offset, int limit) {}

  private record BulkLift(DecisionSearch search, String reason) {}

  private record Target(Decision.Action action, String name) {}

  /** The targets to lift, and how many others match but also have a decision that does not. */
  private record Plan(List<Target> targets, int skipped) {}

  private record Progress(int lifted, boolean recorded) {
    Progress plus(List<ManualDecisions.Lifted> more) {
      return new Progress(
          lifted + more.stream().mapToInt(each -> each.decisions().size()).sum(),
          recorded && more.stream().allMatch(ManualDecisions.Lifted::recorded));
    }
  }

  private final Api.Dependencies parts;
  private final UsageRoutes lookup;
  private final SharedDecisions shared;

  DecisionListRoutes(Api.Dependencies parts, UsageRoutes lookup) {
    this.parts = parts;
    this.lookup = lookup;
    shared = parts.store().decisions();
  }

  /** While Redis is unreachable this gives the last that were known, which sidecars enforce. */
  Future<JsonObject> list(ApiRequest call) {
    Page page =
        call.query(
            query ->
                new Page(
                    DecisionSearch.read(query),
                    query.get("offset", node -> node.integer(0, Integer.MAX_VALUE), 0),
                    query.get("limit", node -> node.integer(1, MAX_LISTED), 1000)),
            "action",
            "scenario",
            "search",
            "as_of",
            "offset",
            "limit");
    Future<Void> refreshed =
        parts.store().degraded() ? Future.failedFuture("unreachable") : shared.refresh();
    return refreshed.transform(
        read ->
            compile(page.search)
                .compose(test -> call.aside(() -> json(page, test).put("stale", read.failed()))));
  }

  Future<JsonObject> lift(ApiRequest call) {
    BulkLift wanted = ApiRequest.read(call.body(), DecisionListRoutes::bulkLift);
    String by = call.caller().name();
    return shared
        .refresh()
        .compose(current -> compile(wanted.search))
        .compose(test -> call.aside(() -> plan(test)))
        .compose(
            plan -> {
              int count = Math.min(plan.targets.size(), MAX_LIFTS);
              return liftAll(plan.targets.subList(0, count), wanted.reason, by)
                  .map(
                      done ->
                          JsonObject.of(
                              "lifted", done.lifted,
                              "remaining", plan.targets.size() - count,
                              "skipped", plan.skipped,
                              "recorded", done.recorded));
            });
  }

  private Future<Predicate<Decision>> compile(DecisionSearch search) {
    return search.compile(parts.config().get().rules().clients().geo(), lookup::identify);
  }

  private JsonObject json(Page page, Predicate<Decision> test) {
    List<Decision> all = shared.table().list().stream().filter(test).toList();
    return JsonObject.of(
        "decisions",
        ApiJson.array(
            all.stream().skip(page.offset).limit(page.limit).toList(),
            decision -> ApiJson.inForce(decision, parts)),
        "total",
        all.size());
  }

  /**
   * A lift ends every decision on its target. So a target that also has one outside the search is
   * left alone: undoing a scenario's blocks must not undo an operator's.
   */
  private Plan plan(Predicate<Decision> test) {
    Set<Target> matching = new LinkedHashSet<>();
    Set<Target> others = new HashSet<>();
    for (Decision decision : shared.table().list()) {
      (test.test(decision) ? matching : others)
          .add(new Target(decision.action(), decision.target()));
    }
    List<Target> targets = matching.stream().filter(target -> !others.contains(target)).toList();
    return new Plan(targets, matching.size() - targets.size());
  }

  private Future<Progress> liftAll(List<Target> targets, String reason, String by) {
    Future<Progress> progress = Future.succeededFuture(new Progress(0, true));
    for (int from = 0; from < targets.size(); from += LIFTS_IN_FLIGHT) {
      List<Target> batch = targets.subList(from, Math.min(targets.size(), from + LIFTS_IN_FLIGHT));
      progress =
          progress.compose(
              before ->
                  Future.join(
                          batch.stream()
                              .map(
                                  target ->
                                      parts
                                          .interventions()
                                          .lift(target.action, target.name, reason, by))
                              .toList())
                      .map(done -> before.plus(done.list())));
    }
    return progress;
  }

  private static BulkLift bulkLift(Node node) {
    Section body = node.section("action", "scenario", "search", "as_of", "all", "reason");
    DecisionSearch search = DecisionSearch.read(body);
    if (!body.get("all", Node::flag, false) && !search.narrows()) {
      throw node.mistake(
          "this would lift every decision; give a search, a scenario or an action, or set all to true");
    }
    return new BulkLift(search, body.get("reason", DecisionRoutes::reason, ""));
  }
}
