package dev.levee.core.match;

import dev.levee.core.http.Body;
import dev.levee.core.http.FormFields;
import java.util.List;
import java.util.function.Predicate;

/**
 * One field of a {@code json} or {@code form} condition.
 *
 * <p>A client chooses how to send a field, and many apps take it from JSON, a form or the query
 * alike. So a broad test holds if the field matches in any of those, or if the body cannot be read.
 * An exact one holds only if it is written as the condition says, and matches wherever it stands.
 */
record FieldTest(String name, Predicate<String> value, boolean json, MatchMode mode)
    implements BodyTest {
  @Override
  public boolean test(RequestAttributes attributes) {
    Body body = attributes.body();
    if (body == null) {
      return mode == MatchMode.ANY_READING;
    }
    List<String> inQuery = FormFields.fields(attributes.target().query(), name);
    Body.Found found = body.peek(name);
    return mode == MatchMode.ANY_READING
        ? mode.holds(inQuery, value) || mayHold(body, found, inQuery.isEmpty())
        : inQuery.stream().allMatch(value) && surelyHolds(body, found);
  }

  private boolean mayHold(Body body, Body.Found found, boolean onlyInBody) {
    List<String> values = found.values();
    // The unread calls of a long batch are likely to have the field too.
    if (found.fault() != null || (!body.isWhole() && values.size() > 1)) {
      return true;
    }
    if (mode.holds(values.isEmpty() && onlyInBody ? List.of("") : values, value)) {
      return true;
    }
    body.watch(name, value);
    return false;
  }

  private boolean surelyHolds(Body body, Body.Found found) {
    if (found.fault() != null || !found.values().stream().allMatch(value)) {
      return false;
    }
    if (found.values().isEmpty()) {
      return value.test("");
    }
    boolean holds = json ? body.hasInEveryCall(name) : body.hasAsFormField(name);
    if (holds) {
      body.watch(name, value.negate());
    }
    return holds;
  }

  @Override
  public int calls(Body body) {
    List<String> values = body.valuesByCall(name);
    int calls = body.callsHeld();
    int matching = (int) values.stream().filter(value).count();
    // A call that lacks the field may take it from the query.
    return Math.min(calls, matching + Math.max(0, calls - values.size()));
  }
}
