package dev.levee.store.decision;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.decision.Decision;
import dev.levee.core.decision.DecisionTable;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;

/**
 * All that Redis holds on one target, in the form of {@code decision/write.lua}.
 *
 * @param liftedMillis when it was last lifted, if ever
 */
record TargetRecord(
    Decision.Action action, String target, OptionalLong liftedMillis, List<Decision> decisions) {

  /**
   * Ends the name of a block that holders of a pass earned. With a name of its own, it stands
   * beside the passable block of the same scenario, and beside the plain copy that a detector of a
   * release without challenges writes of it.
   */
  private static final String UNPASSABLE = " unpassable";

  static TargetRecord of(Decision decision) {
    return new TargetRecord(
        decision.action(), decision.target(), OptionalLong.empty(), List.of(decision));
  }

  static TargetRecord lift(Decision.Action action, String target, long atMillis) {
    return new TargetRecord(action, target, OptionalLong.of(atMillis), List.of());
  }

  static TargetRecord read(String field, String json) {
    int colon = field.indexOf(':');
    Decision.Action action =
        Decision.Action.valueOf(field.substring(0, colon).toUpperCase(Locale.ROOT));
    String target = field.substring(colon + 1);
    JsonObject record = new JsonObject(json);
    JsonObject all = record.getJsonObject("decisions");
    List<Decision> decisions = new ArrayList<>();
    for (String name : all.fieldNames()) {
      JsonObject one = all.getJsonObject(name);
      decisions.add(
          new Decision(
              action,
              target,
              one.getString("scenario").intern(),
              Long.parseLong(one.getString("since")),
              Long.parseLong(one.getString("ends")),
              Double.parseDouble(one.getString("factor")),
              one.getString("reason"),
              !name.endsWith(UNPASSABLE),
              one.getString("by")));
    }
    String lifted = record.getString("lifted");
    return new TargetRecord(
        action,
        target,
        lifted == null ? OptionalLong.empty() : OptionalLong.of(Long.parseLong(lifted)),
        decisions);
  }

  String field() {
    return action.name().toLowerCase(Locale.ROOT) + ":" + target;
  }

  String json() {
    JsonObject all = new JsonObject();
    for (Decision decision : decisions) {
      JsonObject one =
          new JsonObject()
              .put("scenario", decision.scenario())
              .put("since", Long.toString(decision.sinceMillis()))
              .put("ends", Long.toString(decision.untilMillis()))
              .put("factor", Double.toString(decision.factor()))
              // Lua refuses JSON with half a surrogate pair; the round trip replaces it.
              .put("reason", new String(decision.reason().getBytes(UTF_8), UTF_8));
      if (decision.by() != null) {
        one.put("by", decision.by());
      }
      all.put(
          decision.scenario()
              + " "
              + decision.factor()
              + (decision.earnedWithPass() ? UNPASSABLE : ""),
          one);
    }
    JsonObject record = new JsonObject().put("decisions", all);
    liftedMillis.ifPresent(at -> record.put("lifted", Long.toString(at)));
    return record.encode();
  }

  void applyTo(DecisionTable table) {
    liftedMillis.ifPresent(at -> table.lift(action, target, at));
    decisions.forEach(table::add);
  }
}
