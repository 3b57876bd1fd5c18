package dev.levee.core.rule;

import dev.levee.core.http.RefusalCode;
import dev.levee.core.match.Condition;
import dev.levee.core.match.Inspection;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.net.AddressList;
import dev.levee.core.yaml.Keywords;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.List;

/**
 * Refuses a request for what it is. The deny list and each kind of inspection are filters too.
 *
 * @param blockMillis for how long a match blocks the client; 0 for not at all
 * @param challenge whether a match is asked for a pass, and not refused outright
 */
public record Filter(
    String name,
    Condition match,
    Condition unless,
    RefusalCode code,
    long blockMillis,
    boolean shadow,
    boolean challenge) {
  private Filter(
      String name,
      Condition match,
      Condition unless,
      RefusalCode code,
      long blockMillis,
      boolean shadow) {
    this(name, match, unless, code, blockMillis, shadow, false);
  }

  public boolean catches(RequestAttributes attributes) {
    return match.holds(attributes) && !unless.holds(attributes);
  }

  static Filter read(Node node) {
    Section filter = node.section("name", "match", "unless", "action", "block_for", "mode");
    String name = filter.get("name", Node::name, "filter-" + Names.from(filter.node("match")));
    Filter options = withOptions(name, Condition.NEVER, RefusalCode.FILTERED, filter);
    return new Filter(
        name,
        filter.required("match", Condition::broad),
        options.unless,
        options.code,
        options.blockMillis,
        options.shadow,
        RuleAction.isChallenge(filter));
  }

  static Filter denying(AddressList addresses) {
    return new Filter(
        "deny",
        Condition.of(attributes -> addresses.contains(attributes.client().address())),
        Condition.NEVER,
        RefusalCode.FILTERED,
        0,
        false);
  }

  /** Reads {@code inspect}: true, a list of kinds, or a map with options. */
  static List<Filter> inspections(Node node) {
    if (!node.isMap()) {
      return kinds(node).stream()
          .map(
              kind ->
                  new Filter(
                      Keywords.normalize(kind.name()),
                      finding(kind),
                      Condition.NEVER,
                      RefusalCode.MALICIOUS_INPUT,
                      0,
                      false))
          .toList();
    }
    Section inspect = node.section("for", "unless", "block_for", "mode");
    return inspect.get("for", Filter::kinds, List.of(Inspection.values())).stream()
        .map(
            kind ->
                withOptions(
                    Keywords.normalize(kind.name()),
                    finding(kind),
                    RefusalCode.MALICIOUS_INPUT,
                    inspect))
        .toList();
  }

  private static List<Inspection> kinds(Node node) {
    if (node.isText() && node.text().matches("(?i)true|false|yes|no|on|off|0|1")) {
      return node.flag() ? List.of(Inspection.values()) : List.of();
    }
    return node.each(item -> item.choice(Inspection.class));
  }

  private static Condition finding(Inspection kind) {
    return Condition.of(attributes -> kind.finds(attributes.target()));
  }

  private static Filter withOptions(
      String name, Condition match, RefusalCode code, Section options) {
    return new Filter(
        name,
        match,
        options.get("unless", Condition::exact, Condition.NEVER),
        code,
        options.get("block_for", Node::millis, 0L),
        Mode.isShadow(options));
  }
}
