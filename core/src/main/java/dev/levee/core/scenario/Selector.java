package dev.levee.core.scenario;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.classify.PathKind;
import dev.levee.core.classify.Trait;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.http.Statuses;
import dev.levee.core.match.PathPattern;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * A test of an event, whose parts must all hold. An empty part always holds.
 *
 * @param rules names of the limit, filter or scenario behind the event
 * @param traits the event must have one of them
 * @param paths patterns in which {@code *} stands for any text
 */
public record Selector(
    Set<String> tiers,
    Set<String> rules,
    Set<String> methods,
    List<Statuses> statuses,
    Set<PathKind> kinds,
    Set<Trait> traits,
    List<String> paths) {

  static Selector read(Node node) {
    Section section =
        node.section("tier", "rule", "method", "status", "path_kind", "trait", "path");
    return new Selector(
        Set.copyOf(section.each("tier", Node::text)),
        Set.copyOf(section.each("rule", Node::text)),
        Set.copyOf(section.each("method", method -> method.text().toUpperCase(Locale.ROOT))),
        section.each("status", Statuses::read),
        Set.copyOf(section.each("path_kind", kind -> kind.choice(PathKind.class))),
        Set.copyOf(section.each("trait", trait -> trait.choice(Trait.class))),
        section.each("path", Selector::pattern));
  }

  private static String pattern(Node node) {
    String text = node.text().toLowerCase(Locale.ROOT);
    if (!text.startsWith("/") && !text.startsWith("*")) {
      throw node.mistake("'" + text + "' can match no path; start it with / or *");
    }
    return text;
  }

  public boolean fits(RequestSummary request, String rule, int status) {
    return admits(kinds, requireNonNullElse(request.pathKind(), PathKind.OTHER))
        && (traits.isEmpty() || !Collections.disjoint(request.traits(), traits))
        && admits(methods, request.method())
        && admits(rules, rule)
        && admits(tiers, requireNonNullElse(request.tier(), ""))
        && admitsStatus(status)
        && (paths.isEmpty()
            || paths.stream().anyMatch(pattern -> PathPattern.glob(pattern, request.path())));
  }

  private boolean admitsStatus(int status) {
    for (Statuses set : statuses) {
      if (set.contains(status)) {
        return true;
      }
    }
    return statuses.isEmpty();
  }

  private static <T> boolean admits(Set<T> allowed, T value) {
    return allowed.isEmpty() || allowed.contains(value);
  }
}
