package dev.levee.core.match;

import com.google.re2j.Pattern;
import dev.levee.core.http.PercentDecoder;
import dev.levee.core.http.RequestTarget;
import java.util.Locale;

/**
 * Looks for the plainest attacks in a path and query. Each pattern asks for the syntax of an
 * attack, never for a word alone, so names and prose pass. RE2 keeps the time linear.
 */
public enum Inspection {
  SQL_INJECTION(
      " '\"(;@",
      "['\")\\d] ?union( all| distinct)?[ (]+select\\b",
      "\\bunion( all| distinct)?[ (]+select[ (]*(null\\b|\\d|[@*'\"]|[\\w.]+ ?[,(]|[\\w.]+ from \\w)",
      "['\"][ )]*(or|and|xor|\\|\\||&&)[ (]*('[^']*'|\"[^\"]*\"|\\w+) ?(=|<>|!=|<|>| like ) ?['\"(\\d]",
      "\\x01[ )]*(or|and|xor)[ (]*\\d+ ?[=<>] ?\\d",
      "\\d[ )]+(or|and)[ (]+\\d+ ?[=<>] ?\\d",
      "['\"][ )]*or (true|\\d+) ?(--|#|$)",
      "\\w'[ );]*(--[ -]*|#)$",
      "['\\d)] ?order by \\d+ ?(--|#)",
      "; ?(drop (table|database) |delete from |insert into |truncate table |update \\w+ set |declare @|exec(ute)? [xs]p_)",
      "(\\b(and|or|select|if)|[;'\"|,])[ (]*(pg_sleep|sleep|benchmark|extractvalue|updatexml|load_file) ?\\(",
      "\\( ?select .+ from [\\w(]",
      "waitfor delay '|from information_schema\\.|into (out|dump)file '|select @@"),
  SCRIPT_INJECTION(
      "<:'\"",
      "</?script[ />]",
      "<(iframe|object|embed|base|meta)[ /][^>]*=",
      "<[a-z][^>]*[ /'\"]on[a-z]{3,} ?=",
      "['\"][ /]*on(error|load|focus|click|toggle|mouse[a-z]+|pointer[a-z]+|animation[a-z]+) ?=",
      "(javascript|vbscript): ?[\\w.]+[(`=]",
      "data:text/html[;,]"),
  PATH_TRAVERSAL(
      "./\\\0",
      "(^|[/\\\\=])\\.{2,};?[/\\\\]",
      "[/\\\\]\\.\\.$",
      "\\x00",
      "(^|=|file://)/(etc/(passwd|shadow)|proc/self/)");

  private final String triggers;

  @SuppressWarnings("ImmutableEnumChecker") // A compiled pattern is immutable.
  private final Pattern pattern;

  /**
   * No attack of this kind can do without one of the triggers, so most values are never searched.
   */
  Inspection(String triggers, String... patterns) {
    this.triggers = triggers;
    this.pattern = Pattern.compile(String.join("|", patterns));
  }

  public boolean finds(RequestTarget target) {
    if (findsIn(PercentDecoder.decode(target.rawPath()))) {
      return true;
    }
    for (String pair : target.query().split("&", -1)) {
      if (findsIn(PercentDecoder.decodeField(pair))) {
        return true;
      }
    }
    return false;
  }

  private boolean findsIn(String decoded) {
    String lower = PercentDecoder.decode(decoded).toLowerCase(Locale.ROOT);
    String text = this == PATH_TRAVERSAL ? lower : closeGaps(lower, this == SQL_INJECTION);
    return text.chars().anyMatch(c -> triggers.indexOf(c) >= 0)
        && pattern.matcher(text).find()
        && (this != SQL_INJECTION
            || pattern.matcher(SearchExpression.withLiteralsClosed(text)).find());
  }

  /** Turns each run of white space and SQL comments into one space, in a single pass. */
  private static String closeGaps(String text, boolean comments) {
    StringBuilder out = new StringBuilder(text.length());
    int lastClose = text.lastIndexOf("*/");
    int at = 0;
    while (at < text.length()) {
      int end = at;
      if (Character.isWhitespace(text.charAt(at))) {
        end = at + 1;
      } else if (comments && text.startsWith("/*!", at)) {
        // MySQL runs what such a comment holds, after an optional version.
        end = at + 3;
        while (end < text.length() && Character.isDigit(text.charAt(end))) {
          end++;
        }
      } else if (comments && text.startsWith("/*", at) && lastClose >= at + 2) {
        end = text.indexOf("*/", at + 2) + 2;
      } else if (comments && text.startsWith("*/", at)) {
        end = at + 2;
      }
      if (end == at) {
        out.append(text.charAt(at++));
      } else {
        if (!out.isEmpty() && out.charAt(out.length() - 1) != ' ') {
          out.append(' ');
        }
        at = end;
      }
    }
    return out.toString();
  }
}
