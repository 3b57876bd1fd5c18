package dev.levee.core.units;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Counts, durations, sizes and dates as people write them. Each parser throws an {@link
 * IllegalArgumentException} whose message is for the user.
 */
public final class Units {
  public static final long SECOND = 1000;
  public static final long MINUTE = 60 * SECOND;
  public static final long HOUR = 60 * MINUTE;
  public static final long DAY = 24 * HOUR;

  /** The largest amount or cost. Lua counts in doubles, and this leaves them room to be exact. */
  public static final long MAX_AMOUNT = 1_000_000_000_000L;

  private static final long MAX_MILLIS = 3660 * DAY;
  private static final Pattern PART =
      Pattern.compile("\\G\\s*([0-9]{1,15}(?:\\.[0-9]{1,6})?)?\\s*([a-z]+)");
  private static final Pattern CLOCK =
      Pattern.compile("(?:([0-9]{1,4})\\.)?([0-9]{1,4}):([0-5][0-9]):([0-5][0-9])");
  private static final Pattern SIZE = Pattern.compile("([0-9]{1,9})\\s*(?:([kmg])i?)?b?");

  private Units() {}

  /** A whole number, whose thousands may be set off by an underscore, a comma or a space. */
  public static long count(String text) {
    String digits = text.strip();
    if (digits.matches("[1-9][0-9]{0,2}\\.[0-9]{3}")) {
      throw new IllegalArgumentException(
          "'" + text + "' could be a fraction or thousands; write a whole number without the dot");
    }
    if (!digits.matches(
        "\\+?([0-9]{1,15}|[1-9][0-9]{0,2}([_,' \u00a0\u202f][0-9]{3}){1,4})(\\.0{1,2})?")) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a whole number of 0 or more; write it like 100");
    }
    return Long.parseLong(digits.replaceAll("\\.0+|[^0-9]", ""));
  }

  /**
   * {@code 100ms}, {@code 15 min}, {@code 1h30m}, {@code minute}, {@code 00:01:00} or {@code PT1M}.
   */
  public static long millis(String text) {
    String written = text.strip().toLowerCase(Locale.ROOT);
    if (written.equals("0")) {
      return 0;
    }
    if (written.matches("[0-9.]+")) {
      throw new IllegalArgumentException(
          "'" + text + "' has no unit; write " + written + "s or " + written + "ms");
    }
    if (written.matches("[0-9]+:[0-9]+")) {
      throw new IllegalArgumentException(
          "'"
              + text
              + "' could be hours and minutes, or minutes and seconds; write it like 10m or 00:10:00");
    }
    Matcher clock = CLOCK.matcher(written);
    if (clock.matches()) {
      written = (clock.group(1) == null ? "0" : clock.group(1)) + clock.replaceFirst("d$2h$3m$4s");
    } else if (written.matches("p([0-9]+d)?(t[0-9.hms]+)?")) {
      written = written.replace("p", "").replace("t", "");
    }
    BigDecimal total = BigDecimal.ZERO;
    int end = 0;
    for (Matcher part = PART.matcher(written); part.find(); end = part.end()) {
      if (part.group(1) == null && (end > 0 || part.end() < written.length())) {
        break;
      }
      BigDecimal amount = part.group(1) == null ? BigDecimal.ONE : new BigDecimal(part.group(1));
      total = total.add(amount.multiply(BigDecimal.valueOf(unit(part.group(2), text))));
    }
    if (end == 0 || end < written.length() || total.stripTrailingZeros().scale() > 0) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a duration; write it like 100ms, 30s, 5m, 2h or 7d");
    }
    if (total.compareTo(BigDecimal.valueOf(MAX_MILLIS)) > 0) {
      throw new IllegalArgumentException("'" + text + "' is longer than ten years; shorten it");
    }
    return total.longValue();
  }

  private static long unit(String unit, String text) {
    return switch (unit) {
      case "ms", "msec", "millis", "millisecond", "milliseconds" -> 1;
      case "s", "sec", "secs", "second", "seconds" -> SECOND;
      case "m", "min", "mins", "minute", "minutes" -> MINUTE;
      case "h", "hr", "hrs", "hour", "hours" -> HOUR;
      case "d", "day", "days" -> DAY;
      case "w", "wk", "week", "weeks" -> 7 * DAY;
      case "mo", "month", "months" ->
          throw new IllegalArgumentException(
              "months differ in length; write 30d, or use 'quota: N/month' for the calendar");
      case "y", "yr", "year", "years" ->
          throw new IllegalArgumentException(
              "years differ in length; write 365d, or use 'quota: N/year' for the calendar");
      default ->
          throw new IllegalArgumentException(
              "'" + text + "' is not a duration; its unit must be ms, s, m, h, d or w");
    };
  }

  /** The duration in the largest unit that divides it, as {@link #millis} reads it. */
  public static String duration(long millis) {
    long[] sizes = {DAY, HOUR, MINUTE, SECOND};
    for (int i = 0; i < sizes.length; i++) {
      if (millis != 0 && millis % sizes[i] == 0) {
        return millis / sizes[i] + "dhms".substring(i, i + 1);
      }
    }
    return millis + "ms";
  }

  /** Whole seconds, rounded up. */
  public static long seconds(long millis) {
    return (millis + SECOND - 1) / SECOND;
  }

  /** {@code 512}, {@code 32KB} or {@code 1MiB}, up to 1 GB. A kilobyte is 1,024 bytes. */
  public static int bytes(String text) {
    Matcher size = SIZE.matcher(text.strip().toLowerCase(Locale.ROOT));
    long bytes =
        !size.matches()
            ? 0
            : Long.parseLong(size.group(1))
                << (size.group(2) == null ? 0 : 10 + 10 * "kmg".indexOf(size.group(2)));
    if (bytes < 1 || bytes > 1 << 30) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a size between 1 byte and 1GB; write it like 64KB");
    }
    return (int) bytes;
  }

  /** An ISO date or time, in epoch milliseconds. A date is its first moment; no zone means UTC. */
  public static long instantMillis(String text) {
    String iso =
        text.strip()
            .toUpperCase(Locale.ROOT)
            .replaceFirst("^([0-9]{4})[/.]([0-9]{2})[/.]", "$1-$2-")
            .replaceFirst(" ", "T")
            .replace(" ", "");
    try {
      if (!iso.contains("T")) {
        return LocalDate.parse(iso).atStartOfDay(ZoneOffset.UTC).toInstant().toEpochMilli();
      }
      return OffsetDateTime.parse(iso.matches(".*T.*[Z+-].*") ? iso : iso + "Z")
          .toInstant()
          .toEpochMilli();
    } catch (DateTimeException | ArithmeticException e) {
      throw new IllegalArgumentException(
          "'"
              + text
              + "' is not a date with the year first; write it like 2027-01-31 or 2027-01-31T12:00:00Z",
          e);
    }
  }
}
