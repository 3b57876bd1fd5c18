package dev.levee.core.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.levee.core.decision.Decision;
import dev.levee.core.decision.Decision.Action;
import dev.levee.core.scenario.Scenario.Field;
import dev.levee.core.scenario.Scenario.Group;
import dev.levee.core.scenario.Scenario.Kind;
import dev.levee.core.scenario.Scenario.Mode;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Document;
import dev.levee.core.yaml.Keywords;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import dev.levee.core.yaml.Suggestions;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads {@code detector.scenarios}, and lays it over the defaults key by key. */
public final class ScenarioReader {
  private static final int MAX_DISTINCT = 1000;
  private static final Set<String> RESERVED =
      Set.of(Decision.MANUAL, Decision.FILTER, Decision.BLOCK_AFTER, Decision.BAD_KEYS);
  private static final List<Scenario> DEFAULTS = readDefaults();

  private ScenarioReader() {}

  /** The defaults as tuned, then the user's own. Those that are off are left out. */
  public static List<Scenario> read(Node node) {
    return overlay(DEFAULTS, node).stream()
        .filter(scenario -> scenario.mode() != Mode.OFF)
        .toList();
  }

  private static List<Scenario> readDefaults() {
    try (InputStream in =
        requireNonNull(ScenarioReader.class.getResourceAsStream("scenarios.yaml"))) {
      Document document = Document.of("scenarios.yaml", new String(in.readAllBytes(), UTF_8));
      List<Scenario> defaults = overlay(List.of(), document.root());
      if (document.hasMistakes()) {
        throw new IllegalStateException(document.diagnostics().toString());
      }
      return defaults;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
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
            section.mentions("unless") ? section.each("unless", Selector::read) : base.unless(),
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
