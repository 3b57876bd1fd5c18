package dev.levee.core.scenario;

import dev.levee.core.classify.Trait;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.Decision.Action;
import dev.levee.core.scenario.Scenario.Field;
import dev.levee.core.scenario.Scenario.Group;
import dev.levee.core.scenario.Scenario.Kind;
import dev.levee.core.scenario.Scenario.Mode;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.BuiltIn;
import dev.levee.core.yaml.Keywords;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import dev.levee.core.yaml.Suggestions;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Reads {@code detector.scenarios}, and lays it over the defaults key by key. */
public final class ScenarioReader {
  private static final int MAX_DISTINCT = 1000;
  private static final Set<String> RESERVED =
      Set.of(Decision.MANUAL, Decision.FILTER, Decision.BLOCK_AFTER, Decision.BAD_KEYS);
  private static final List<Scenario> DEFAULTS =
      BuiltIn.read(ScenarioReader.class, "scenarios.yaml", root -> overlay(List.of(), root));

  private ScenarioReader() {}

  /** The defaults as tuned, then the user's own. Those that are off are left out. */
  public static List<Scenario> read(Node node) {
    return overlay(DEFAULTS, node).stream()
        .filter(scenario -> scenario.mode() != Mode.OFF)
        .toList();
  }

  private static List<Scenario> overlay(List<Scenario> defaults, Node node) {
    Map<String, Scenario> all = new LinkedHashMap<>();
    defaults.forEach(scenario -> all.put(scenario.name(), scenario));
    Map<String, Node> written = new LinkedHashMap<>();
    node.entries()
        .forEach(
            (key, value) -> {
              String name = Keywords.normalize(key);
              Scenario scenario = value.attempt(unused -> readOne(name, value, all));
              if (written.put(name, value) != null) {
                value.reject("this scenario is given twice; keep one of them");
              } else if (scenario != null) {
                all.put(name, scenario);
              }
            });
    List<String> tightening =
        all.values().stream()
            .filter(s -> s.action() == Action.TIGHTEN)
            .map(Scenario::name)
            .toList();
    for (Scenario scenario : all.values()) {
      for (String other : scenario.during()) {
        if (!tightening.contains(other)) {
          written
              .getOrDefault(scenario.name(), node)
              .reject(
                  "'during' names '"
                      + other
                      + "', which is no scenario that tightens; "
                      + Suggestions.advice(other, tightening));
        }
      }
    }
    return List.copyOf(all.values());
  }

  private static Scenario readOne(String name, Node node, Map<String, Scenario> known) {
    Scenario base = known.get(name);
    if (base != null && node.isText()) {
      return base.in(mode(node));
    }
    Section section =
        node.isText()
            ? null
            : node.section(
                "described_as",
                "events",
                "where",
                "unless",
                "replace_unless",
                "weights",
                "by",
                "distinct",
                "offset_by",
                "threshold",
                "window",
                "times_usual",
                "during",
                "action",
                "for",
                "mode");
    if (section == null || (base == null && !section.has("events"))) {
      throw node.mistake(
          "no default scenario has this name, and one of your own needs 'events'; "
              + Suggestions.advice(name, known.keySet()));
    }
    if (base == null) {
      base = blank(name, node, section);
    }
    Scenario scenario =
        new Scenario(
            name,
            section.has("described_as")
                ? section.optional("described_as", Node::text)
                : base.describedAs(),
            section.get("events", n -> n.choice(Kind.class), base.events()),
            section.mentions("where") ? section.each("where", Selector::read) : base.where(),
            exceptions(section, base),
            weights(section, base),
            section.get("by", n -> n.choice(Group.class), base.by()),
            section.mentions("distinct")
                ? section.optional("distinct", n -> n.choice(Field.class))
                : base.distinct(),
            section.mentions("offset_by")
                ? section.optional("offset_by", n -> n.choice(Kind.class))
                : base.offsetBy(),
            section.get("threshold", n -> n.integer(1, 1_000_000_000), base.threshold()),
            section.get("window", ScenarioReader::window, base.windowMillis()),
            section.get("times_usual", n -> n.integer(0, 1000), base.timesUsual()),
            section.mentions("during")
                ? section.each("during", n -> Keywords.normalize(n.text()))
                : base.during(),
            section.get("action", n -> n.choice(Action.class), base.action()),
            section.get("for", Node::millis, base.forMillis()),
            section.get("mode", ScenarioReader::mode, base.mode()));
    check(scenario, section);
    return scenario;
  }

  /** {@code unless} adds to the built-in exceptions. Written empty, it asks for none. */
  private static List<Selector> exceptions(Section section, Scenario base) {
    List<Selector> added = section.each("unless", Selector::read);
    List<Selector> kept =
        section.mentions("replace_unless")
            ? section.each("replace_unless", Selector::read)
            : section.mentions("unless") && added.isEmpty() ? List.of() : base.unless();
    return Stream.concat(kept.stream(), added.stream()).toList();
  }

  /**
   * Weights belong to one client's evidence, so a scenario that is regrouped drops the built-in
   * ones.
   */
  private static Map<Trait, Integer> weights(Section section, Scenario base) {
    boolean byClient = section.get("by", n -> n.choice(Group.class), base.by()) == Group.CLIENT;
    Map<Trait, Integer> weights = new EnumMap<>(Trait.class);
    if (byClient) {
      weights.putAll(base.weights());
    } else if (section.has("weights")) {
      section
          .node("weights")
          .reject(
              "only one client's events are weighed; write 'by: client', or leave events out with 'unless: { trait: ... }'");
    }
    List<String> names =
        Stream.of(Trait.values()).map(trait -> Keywords.normalize(trait.name())).toList();
    Section written = section.node("weights").section(names.toArray(String[]::new));
    for (Trait trait : Trait.values()) {
      Integer weight = written.optional(Keywords.normalize(trait.name()), ScenarioReader::weight);
      if (weight != null) {
        weights.put(trait, weight);
      }
    }
    return weights;
  }

  private static int weight(Node node) {
    String text = node.text().replace(',', '.');
    if (!text.matches("[01]|1\\.0+|0?\\.[0-9]{1,3}")) {
      throw node.mistake("'" + node.text() + "' is not a weight from 0 to 1; write it like 0.25");
    }
    return (int) Math.round(Double.parseDouble(text) * Scenario.FULL_WEIGHT);
  }

  /** What a scenario of the user's own starts from. */
  private static Scenario blank(String name, Node node, Section section) {
    if (!name.matches("[a-z][a-z0-9_]{0,63}") || RESERVED.contains(name)) {
      throw node.mistake(
          "this name is reserved, or is not letters, digits and underscores; choose another");
    }
    return new Scenario(
        name,
        null,
        section.required("events", n -> n.choice(Kind.class)),
        List.of(),
        List.of(),
        Map.of(),
        Group.CLIENT,
        null,
        null,
        section.required("threshold", n -> n.integer(1, 1_000_000_000)),
        section.required("window", ScenarioReader::window),
        0,
        List.of(),
        Action.BLOCK,
        10 * Units.MINUTE,
        Mode.ENFORCE);
  }

  private static Mode mode(Node node) {
    return switch (Keywords.normalize(node.text())) {
      case "false", "no" -> Mode.OFF;
      case "true", "yes", "on" -> Mode.ENFORCE;
      default -> node.choice(Mode.class);
    };
  }

  private static long window(Node node) {
    long millis = node.millis();
    if (millis < Units.SECOND || millis > 7 * Units.DAY) {
      throw node.mistake("this is out of range; give a window from 1s to 7d");
    }
    return millis;
  }

  /** Refuses what could never fire, or would have nothing to act on. */
  private static void check(Scenario s, Section section) {
    if (!s.events().isLogin() && (s.by() == Group.ACCOUNT || s.distinct() == Field.ACCOUNT)) {
      section
          .node("events")
          .reject("only logins have an account; count login_failure or login_success");
    }
    if (s.action() == Action.BLOCK && (s.by() == Group.ACCOUNT || s.by() == Group.TIER)) {
      section
          .node("by")
          .reject(
              "only a client or a subnet can be blocked; group by one, or write 'action: tighten'");
    }
    if (s.distinct() != null && s.distinct().name().equals(s.by().name())) {
      section.node("distinct").reject("each group has only one of these; count something else");
    }
    if (s.distinct() != null && s.distinct() != Field.CLIENT && s.threshold() > MAX_DISTINCT) {
      section
          .node("threshold")
          .reject("at most " + MAX_DISTINCT + " distinct values are kept; lower it");
    }
    if (s.timesUsual() > 0
        && (s.by() != Group.TIER || (s.distinct() != null && s.distinct() != Field.CLIENT))) {
      section
          .node("times_usual")
          .reject(
              "only a tier's events or clients have a usual level; write 'by: tier', with 'distinct: client' or none");
    }
    if (s.offsetBy() == s.events()) {
      section.node("offset_by").reject("events cannot offset themselves; name another kind");
    }
    if (s.events() == Kind.BLOCK
        && (s.by() != Group.SUBNET || s.action() != Action.BLOCK || s.offsetBy() != null)) {
      section
          .node("events")
          .reject(
              "blocks are counted only to block their range; write 'by: subnet', with no other action or offset");
    }
  }
}
