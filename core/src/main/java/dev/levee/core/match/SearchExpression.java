package dev.levee.core.match;

import com.google.re2j.Pattern;

/**
 * Tells a search such as {@code project = 'A' or status = 'Open'} from an injection. An injection
 * has a quote that ends a string of the app's. A search closes only the strings that it opened.
 */
final class SearchExpression {
  /** Stands for the quote that closes a literal. */
  private static final char CLOSED = 1;

  /** A field and an operator, after the parameter's own name. */
  private static final Pattern COMPARISON =
      Pattern.compile("[a-z_][\\w.\\])]*( ?[=!<>~:]{1,2} ?| [a-z]+ ?)\\(? ?$");

  private SearchExpression() {}

  /**
   * The text with each closing quote replaced, if it is a well-formed search. Otherwise the text as
   * it is.
   *
   * @param text in lower case, and starting with {@code name=} if it is from a query
   */
  static String withLiteralsClosed(String text) {
    char[] chars = text.toCharArray();
    char open = 0;
    boolean first = true;
    for (int at = 0; at < chars.length; at++) {
      char c = chars[at];
      if (open != 0 && c == '\\') {
        // Databases disagree on whether a backslash escapes a quote.
        if (at + 1 < chars.length && (chars[at + 1] == '\'' || chars[at + 1] == '"')) {
          return text;
        }
      } else if (open == 0 && (c == '\'' || c == '"')) {
        if (first && !followsComparison(text, at)) {
          return text;
        }
        first = false;
        open = c;
      } else if (open != 0 && c == open) {
        chars[at] = CLOSED;
        open = 0;
      }
    }
    return open == 0 ? new String(chars) : text;
  }

  private static boolean followsComparison(String text, int quote) {
    int value = text.indexOf('=') + 1;
    return value <= quote && COMPARISON.matcher(text.substring(value, quote)).find();
  }
}
