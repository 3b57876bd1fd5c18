package dev.levee.core.rule;

import dev.levee.core.cost.CostSource;
import dev.levee.core.cost.Quantity;
import dev.levee.core.http.Body;
import dev.levee.core.http.FormFields;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.List;

/**
 * A cost that differs from request to request: what to reserve, and where the answer tells the real
 * one.
 *
 * @param fields those of the request that name the reservation
 * @param fallback what is reserved if none does
 * @param actual what to add up; empty if the reservation is the cost
 */
public record MeteredCost(List<SubjectPart> fields, long fallback, List<CostSource> actual) {
  static MeteredCost read(Node node) {
    Section cost = node.section("reserve", "default", "actual");
    Node reserve = cost.node("reserve");
    boolean fixed = reserve.isText() && !Character.isLetter(reserve.text().charAt(0));
    if (!cost.has("reserve") && !cost.has("actual")) {
      throw node.mistake(
          "the cost is missing; give a number, or a map like { reserve: 100, actual: response.bytes }");
    }
    if (fixed && cost.has("default")) {
      cost.node("default").reject("a fixed reservation needs no default; remove this");
    }
    if (cost.has("reserve") && !fixed && !cost.has("default")) {
      reserve.warn(
          "a request without this field reserves only 1, so many can overspend together; add a default");
    }
    return new MeteredCost(
        fixed ? List.of() : cost.each("reserve", MeteredCost::field),
        cost.get(fixed ? "reserve" : "default", value -> value.number(1, Units.MAX_AMOUNT), 1L),
        cost.each("actual", CostSource::read));
  }

  private static SubjectPart field(Node node) {
    SubjectPart part = node.parse(SubjectPart::parse);
    if (part.kind() != SubjectPart.Kind.BODY
        && part.kind() != SubjectPart.Kind.QUERY
        && part.kind() != SubjectPart.Kind.HEADER) {
      throw node.mistake(
          "'"
              + node.text()
              + "' holds no quantity; name a field like json.max_tokens, query.limit or header.NAME");
    }
    return part;
  }

  /**
   * The largest value that the request names, and at least the fallback if any value is unusable.
   */
  public long reservation(Subject.Source request) {
    long most = 0;
    boolean doubtful = false;
    int calls = 1;
    for (SubjectPart field : fields) {
      List<String> values;
      if (field.kind() == SubjectPart.Kind.BODY) {
        Body.Found found = request.body().find(field.name());
        values = found.values();
        doubtful |= found.fault() != null;
        calls = request.body().calls();
      } else {
        values =
            field.kind() == SubjectPart.Kind.HEADER
                ? request.attributes().request().headers(field.name())
                : FormFields.fields(request.attributes().target().query(), field.name());
      }
      for (String text : values) {
        long value = Quantity.parse(text);
        most = Math.max(most, value);
        // Some apps take 0 to mean that there is no limit.
        doubtful |= value <= 0;
      }
    }
    long each = doubtful || most == 0 ? Math.max(most, fallback) : most;
    return Math.min(each * calls, Units.MAX_AMOUNT + 1);
  }

  boolean readsBody() {
    return fields.stream().anyMatch(field -> field.kind() == SubjectPart.Kind.BODY);
  }

  public boolean readsJsonAnswer() {
    return actual.stream().anyMatch(source -> source.kind() == CostSource.Kind.JSON);
  }
}
