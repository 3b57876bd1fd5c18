package dev.levee.core.scenario;

import dev.levee.core.classify.PathKind;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A test of an event, whose parts must all hold. An empty part always holds.
 *
 * @param rules names of the limit, filter or scenario behind the event
 * @param paths patterns in which {@code *} stands for any text
 */
public record Selector(
    Set<String> tiers,
    Set<String> rules,
    Set<String> methods,
    Set<Integer> statuses,
    Set<PathKind> kinds,
    List<String> paths) {

  static Selector read(Node node) {
    Section section = node.section("tier", "rule", "method", "status", "path_kind", "path");
    return new Selector(
        Set.copyOf(section.each("tier", Node::text)),
        Set.copyOf(section.each("rule", Node::text)),
        Set.copyOf(section.each("method", method -> method.text().toUpperCase(Locale.ROOT))),
        section.each("status", Selector::statuses).stream()
            .flatMap(List::stream)
            .collect(Collectors.toUnmodifiableSet()),
        Set.copyOf(section.each("path_kind", kind -> kind.choice(PathKind.class))),
        section.each("path", Selector::pattern));
  }

  private static List<Integer> statuses(Node node) {
    String text = node.text().toLowerCase(Locale.ROOT);
    if (!text.matches("[1-5]([0-9]{2}|xx)")) {
      throw node.mistake("'" + text + "' is not a status; write it like 404 or 4xx");
    }
    int first = Integer.parseInt(text.replace('x', '0'));
    return IntStream.range(first, first + (text.endsWith("x") ? 100 : 1)).boxed().toList();
  }

  private static String pattern(Node node) {
    String text = node.text().toLowerCase(Locale.ROOT);
    if (!text.startsWith("/") && !text.startsWith("*")) {
      throw node.mistake("'" + text + "' can match no path; start it with / or *");
    }
    return text;
  }

  public boolean fits(RequestSummary request, String rule, int status, PathKind kind) {
    return admits(statuses, status)
        && admits(kinds, kind)
        && admits(methods, request.method())
        && admits(rules, rule)
        && admits(tiers, Objects.requireNonNullElse(request.tier(), ""))
        && (paths.isEmpty()
            || paths.stream().anyMatch(pattern -> matches(pattern, request.path())));
  }

  private static <T> boolean admits(Set<T> allowed, T value) {
    return allowed.isEmpty() || allowed.contains(value);
  }

  /** Goes back only to the last star, so no path can make it slow. */
  private static boolean matches(String pattern, String path) {
    int p = 0;
    int star = -1;
    int resume = 0;
    for (int i = 0; i < path.length(); ) {
      if (p < pattern.length() && pattern.charAt(p) == '*') {
        star = p++;
        resume = i;
      } else if (p < pattern.length() && pattern.charAt(p) == path.charAt(i)) {
        p++;
        i++;
      } else if (star >= 0) {
        p = star + 1;
        i = ++resume;
      } else {
        return false;
      }
    }
    return pattern.chars().skip(p).allMatch(c -> c == '*');
  }
}
