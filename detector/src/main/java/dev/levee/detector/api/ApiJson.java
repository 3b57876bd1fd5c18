package dev.levee.detector.api;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.geo.Place;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Keywords;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The JSON of what several routes give. */
final class ApiJson {
  private ApiJson() {}

  static JsonObject decision(Decision decision, long nowMillis) {
    return terms(new JsonObject(), decision)
        .put("since", time(decision.sinceMillis()))
        .put("seconds_left", Units.seconds(Math.max(0, decision.untilMillis() - nowMillis)));
  }

  /** A decision in force. A block says whether this config lets it be passed, and how that went. */
  static JsonObject inForce(Decision decision, Api.Dependencies parts) {
    JsonObject json = placed(decision(decision, parts.clock().millis()), decision.target(), parts);
    if (!decision.passable()) {
      return json;
    }
    if (!parts.config().get().rules().offersPassOnBlock()) {
      return json.put("passable", false);
    }
    ChallengeCounts.Counts counts = parts.refusals().challenges().on(decision);
    return json.put("challenges", challenges(counts)).put("many_passed", counts.manyPassed());
  }

  /** Adds the place that an address or range has now. */
  static JsonObject placed(JsonObject json, String target, Api.Dependencies parts) {
    parts.config().get().rules().clients().geo().find(target).members().forEach(json::put);
    return json;
  }

  static JsonObject challenges(ChallengeCounts.Counts counts) {
    return JsonObject.of(
        "challenged", counts.challenged(), "passed", counts.passed(), "failed", counts.failed());
  }

  static JsonArray decisions(List<Decision> decisions, long nowMillis) {
    return array(decisions, decision -> decision(decision, nowMillis));
  }

  /** An attack keeps the place that it was recorded with. */
  static JsonObject record(AttackRecord record, Api.Dependencies parts) {
    JsonObject json = record(record);
    if (record instanceof AttackRecord.Attack attack && !attack.place().equals(Place.UNKNOWN)) {
      attack.place().members().forEach(json::put);
      return json;
    }
    return placed(json, record.target(), parts);
  }

  private static JsonObject record(AttackRecord record) {
    JsonObject json =
        new JsonObject()
            .put("id", record.id())
            .put("kind", kind(record))
            .put("time", time(record.timeMillis()));
    if (record instanceof AttackRecord.Decided decided) {
      terms(json, decided.decision()).put("enforced", decided.enforced());
    } else if (record instanceof AttackRecord.Lift lift) {
      json.put("action", word(lift.action()))
          .put("target", lift.target())
          .put("reason", lift.reason());
      by(json, lift.by());
    }
    return record instanceof AttackRecord.Attack attack
        ? json.put("evidence", new JsonObject(attack.evidence()))
        : json;
  }

  static JsonObject refusals(MostRefusedClients.Tally tally, Api.Dependencies parts) {
    Event last = tally.last();
    JsonObject json =
        new JsonObject()
            .put("client", last.request().client())
            .put("refusals", tally.count())
            .put("time", time(last.timeMillis()))
            .put("address", last.request().address())
            .put("method", last.request().method())
            .put("path", last.request().path());
    placed(json, last.request().address(), parts);
    if (last.request().tier() != null) {
      json.put("tier", last.request().tier());
    }
    if (last.detail() instanceof Event.LimitReached reached) {
      json.put("limit", reached.limit());
    } else if (last.detail() instanceof Event.FilterMatched matched) {
      json.put("filter", matched.filter());
    }
    return json;
  }

  static <T> JsonArray array(Collection<T> items, Function<T, Object> shape) {
    return new JsonArray(items.stream().map(shape).toList());
  }

  static String time(long millis) {
    return Instant.ofEpochMilli(millis).toString();
  }

  static String word(Enum<?> value) {
    return Keywords.normalize(value.name());
  }

  private static String kind(AttackRecord record) {
    return record instanceof AttackRecord.Attack
        ? "attack"
        : record instanceof AttackRecord.Manual ? "manual" : "lift";
  }

  private static JsonObject terms(JsonObject json, Decision decision) {
    json.put("action", word(decision.action()))
        .put("target", decision.target())
        .put("scenario", decision.scenario())
        .put("until", time(decision.untilMillis()));
    if (decision.action() == Decision.Action.TIGHTEN) {
      json.put("factor", decision.factor());
    } else {
      json.put("passable", decision.passable());
    }
    return by(json.put("reason", decision.reason()), decision.by());
  }

  private static JsonObject by(JsonObject json, @Nullable String name) {
    return name == null ? json : json.put("by", name);
  }
}
