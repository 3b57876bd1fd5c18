package dev.levee.core.units;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * So many in such a time: {@code 10/s}, {@code 5 / 15 min} or {@code 100 per hour}.
 *
 * @param period as written, in lower case, because a quota tells {@code day} from {@code 24h}
 */
public record Rate(long amount, String period) {
  private static final Pattern FORM =
      Pattern.compile("([^/a-z]+)(?:r|reqs?|requests?)? ?(?:/|per |every ) ?([^/]+)");

  /** Throws {@link IllegalArgumentException} with a message for the user. */
  public static Rate parse(String text) {
    Matcher form = FORM.matcher(text.strip().toLowerCase(Locale.ROOT).replaceAll("\\s+", " "));
    if (!form.matches()) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a rate; write it like 10/s, 100/1m or 5/15m");
    }
    return new Rate(Units.count(form.group(1).strip()), form.group(2));
  }

  /** Throws {@link IllegalArgumentException} with a message for the user. */
  public long millis() {
    long millis = Units.millis(period);
    if (millis == 0) {
      throw new IllegalArgumentException("the window must be above zero; write it like 10/1s");
    }
    return millis;
  }

  @Override
  public String toString() {
    return amount + "/" + period;
  }
}
