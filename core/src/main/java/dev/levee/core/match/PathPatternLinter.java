package dev.levee.core.match;

import dev.levee.core.yaml.Node;
import java.util.List;
import java.util.regex.Pattern;

/** Warns of a pattern that is valid, but is written in the syntax of another tool. */
final class PathPatternLinter {
  private record Habit(Pattern sign, String advice) {
    Habit(String sign, String advice) {
      this(Pattern.compile(sign), advice);
    }
  }

  private static final List<Habit> HABITS =
      List.of(
          new Habit(
              "\\(\\.:\\w+\\)|\\.:\\w+$",
              "has a format in Rails' syntax, which is taken as plain text; remove it, since limits and filters match formats such as .json anyway"),
          new Habit(
              "\\([/:]",
              "has an optional part in brackets, which is taken as plain text; list the path with and without it"),
          new Habit(
              "<[\\w:]+>",
              "has a parameter in angle brackets, which is taken as plain text; write it like :id or {id}"),
          new Habit(
              "/\\*[A-Za-z_]+$|/\\.{3}$",
              "does not match the rest of a path, as it would in a router; write ** for that"),
          new Habit(
              "\\\\|\\$$|\\.\\+|\\(\\.\\*",
              "looks like a regular expression, and is taken as plain text; write path: { regex: … }"),
          new Habit("#", "has a fragment, which clients do not send; remove it"));

  private PathPatternLinter() {}

  static void review(String pattern, MatchMode mode, Node where) {
    for (Habit habit : HABITS) {
      if (habit.sign.matcher(pattern).find()) {
        where.warn("'" + pattern + "' " + habit.advice);
        return;
      }
    }
    // "GET /" is the usual way to name a home page.
    boolean prefix =
        pattern.equals("/")
            ? where.text().equals("/")
            : pattern.endsWith("/") && !pattern.endsWith("**/");
    if (prefix) {
      String itself =
          mode == MatchMode.EXACT || pattern.equals("/")
              ? "write path: { equals: " + pattern + " }"
              : "drop the last slash";
      where.warn(
          "'%s' matches nothing below it; write %s** for a prefix, or %s for that one path"
              .formatted(pattern, pattern, itself));
    }
  }
}
