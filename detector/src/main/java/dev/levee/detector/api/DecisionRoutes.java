package dev.levee.detector.api;

import dev.levee.core.decision.Decision;
import dev.levee.core.net.AddressRange;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import dev.levee.core.yaml.Suggestions;
import dev.levee.detector.enforce.ManualDecisions;
import dev.levee.store.decision.SharedDecisions;
import io.vertx.core.Future;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.List;

/** Makes and lifts the decisions on one target. */
final class DecisionRoutes {
  private static final int MAX_REASON = 500;

  /** Anything wider than an IPv4 /8 or an IPv6 /16 is more likely a slip than a wish. */
  private static final int WIDEST_V4_BITS = 96 + 8;

  private static final int WIDEST_V6_BITS = 16;

  private record DecisionRequest(
      Decision.Action action,
      String target,
      long forMillis,
      double factor,
      String reason,
      boolean force) {}

  private record Lift(Decision.Action action, String target, String reason) {}

  private final Api.Dependencies parts;
  private final UsageRoutes lookup;
  private final SharedDecisions shared;

  DecisionRoutes(Api.Dependencies parts, UsageRoutes lookup) {
    this.parts = parts;
    this.lookup = lookup;
    shared = parts.store().decisions();
  }

  Future<JsonObject> add(ApiRequest call) {
    DecisionRequest wanted = ApiRequest.read(call.body(), this::wish);
    Future<String> target =
        wanted.action == Decision.Action.BLOCK
            ? blockable(wanted)
            : Future.succeededFuture(wanted.target);
    return target
        .map(
            name -> {
              DecisionEffect.require(parts.config().get().rules(), wanted.action, name);
              return name;
            })
        .compose(
            name ->
                parts
                    .interventions()
                    .make(
                        wanted.action,
                        name,
                        wanted.forMillis,
                        wanted.factor,
                        wanted.reason,
                        call.caller().name()))
        .map(
            made -> {
              if (made.changed()) {
                call.created();
              }
              return JsonObject.of(
                  "decision", ApiJson.decision(made.decision(), parts.clock().millis()),
                  "recorded", made.recorded(),
                  "notes", new JsonArray(notes(made)));
            });
  }

  Future<JsonObject> lift(ApiRequest call) {
    Lift lift =
        call.query(
            query ->
                new Lift(
                    query.get("action", DecisionRoutes::action, Decision.Action.BLOCK),
                    query.required("target", DecisionRoutes::target),
                    query.get("reason", DecisionRoutes::reason, "")),
            "action",
            "target",
            "reason");
    return shared
        .refresh()
        .compose(current -> liftable(lift))
        .compose(
            target ->
                parts
                    .interventions()
                    .lift(lift.action, target, lift.reason, call.caller().name())
                    .map(
                        lifted -> {
                          long nowMillis = parts.clock().millis();
                          JsonObject answer =
                              JsonObject.of(
                                  "target",
                                  target,
                                  "lifted",
                                  ApiJson.decisions(lifted.decisions(), nowMillis),
                                  "recorded",
                                  lifted.recorded());
                          AddressRange range =
                              lift.action == Decision.Action.BLOCK
                                  ? AddressRange.parse(target)
                                  : null;
                          Decision wider =
                              range == null
                                  ? null
                                  : shared.blockOn(
                                      range.first(), nowMillis, block -> block.covers(range));
                          if (range != null) {
                            answer.put(
                                "still_blocked_within",
                                RangeLookup.blocksWithin(range, parts).size());
                          }
                          return wider == null
                              ? answer
                              : answer.put("still_blocked_by", ApiJson.decision(wider, nowMillis));
                        }));
  }

  private DecisionRequest wish(Node node) {
    Section body = node.section("action", "target", "for", "factor", "reason", "force");
    Decision.Action action = body.get("action", DecisionRoutes::action, Decision.Action.BLOCK);
    boolean block = action == Decision.Action.BLOCK;
    if (block && body.has("factor")) {
      body.node("factor")
          .reject("only a tightening has one; remove it, or set the action to tighten");
    }
    long forMillis = body.get("for", Node::millis, Units.HOUR);
    double factor =
        block ? 1 : body.get("factor", value -> value.parse(DecisionRoutes::factor), 0.5);
    String reason = body.get("reason", DecisionRoutes::reason, "");
    boolean force = body.get("force", Node::flag, false);
    String target = body.required("target", DecisionRoutes::target);
    return new DecisionRequest(
        action, block ? target : tier(target), forMillis, factor, reason, force);
  }

  private String tier(String name) {
    List<String> tiers = parts.config().get().rules().tierNames();
    if (!tiers.contains(name)) {
      throw ApiException.invalid(
          "no tier is named '" + name + "'; " + Suggestions.advice(name, tiers));
    }
    return name;
  }

  private Future<String> blockable(DecisionRequest wanted) {
    AddressRange range = AddressRange.parse(wanted.target);
    if (range != null
        && !wanted.force
        && range.bits() < (range.first().isV4() ? WIDEST_V4_BITS : WIDEST_V6_BITS)) {
      throw ApiException.invalid(
          range + " is a large part of the internet; narrow it, or add force if you mean it");
    }
    return client(wanted.target);
  }

  /** What is in force can always be lifted, even if its key or tier has since been removed. */
  private Future<String> liftable(Lift lift) {
    AddressRange range = AddressRange.parse(lift.target);
    String exact =
        range == null || lift.action == Decision.Action.TIGHTEN ? lift.target : range.toString();
    if (!shared.table().list(lift.action, exact).isEmpty()) {
      return Future.succeededFuture(exact);
    }
    return lift.action == Decision.Action.BLOCK
        ? client(lift.target)
        : Future.succeededFuture(tier(lift.target));
  }

  /** A target as blocks name it. An IPv6 address stands for its network, as it does in limits. */
  private Future<String> client(String target) {
    AddressRange range = AddressRange.parse(target);
    if (range != null) {
      return Future.succeededFuture(
          target.contains("/")
              ? range.toString()
              : parts.config().get().rules().clients().network(range.first()));
    }
    if (!target.matches("(key:|user[:=])\\S.*")) {
      throw ApiException.invalid(
          "'"
              + target
              + "' cannot be blocked; give an address, a range like 203.0.113.0/24, key:NAME or user:NAME");
    }
    return lookup.identify(target);
  }

  private List<String> notes(ManualDecisions.Made made) {
    Decision decision = made.decision();
    AddressRange range = AddressRange.parse(decision.target());
    List<String> notes = new ArrayList<>();
    DecisionEffect.suspended(parts.config().get(), decision, parts.clock()).ifPresent(notes::add);
    if (!made.changed()) {
      notes.add(
          "An earlier manual decision lasts longer, and stands. To shorten it, lift it first.");
    }
    if (decision.action() == Decision.Action.TIGHTEN) {
      if (shared.factor(decision.target(), parts.clock().millis()) < decision.factor()) {
        notes.add(
            "A stronger tightening is in force on this tier, and applies until it ends or is lifted.");
      }
    } else if (range != null && parts.config().get().rules().neverBlocks(range)) {
      notes.add(
          "This covers an internal address, a trusted proxy or one on never_block. A manual block applies to them all the same.");
    }
    return notes;
  }

  private static Decision.Action action(Node node) {
    return node.choice(Decision.Action.class);
  }

  private static String target(Node node) {
    return shorterThan(256, node);
  }

  static String reason(Node node) {
    return shorterThan(MAX_REASON, node);
  }

  private static String shorterThan(int characters, Node node) {
    if (node.text().length() > characters) {
      throw node.mistake("this is longer than " + characters + " characters; shorten it");
    }
    return node.text();
  }

  private static double factor(String text) {
    double factor =
        text.matches("[0-9]{0,3}\\.?[0-9]{1,18}%?")
            ? Double.parseDouble(text.replace("%", "")) / (text.endsWith("%") ? 100 : 1)
            : 0;
    if (factor < 0.01 || factor > 0.99) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a share from 0.01 to 0.99; write it like 0.5 or 50%");
    }
    return factor;
  }
}
