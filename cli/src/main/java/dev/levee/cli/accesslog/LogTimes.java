package dev.levee.cli.accesslog;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.Locale;

/** Times as servers log them. One with no zone is taken for UTC. */
final class LogTimes {
  static final long UNREADABLE = -1;

  private static final String MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec";
  private static final long MAX_MILLIS = Instant.parse("9000-01-01T00:00:00Z").toEpochMilli();

  private String text = "";
  private int at;
  private long millis = UNREADABLE;

  /** Reads {@code 10/Oct/2000:13:55:36 -0700}, ISO 8601, or Unix time in s, ms, µs or ns. */
  long millis(String written) {
    if (!written.equals(text)) {
      text = written;
      at = 0;
      try {
        long read =
            written.length() > 8
                    && "-/".indexOf(written.charAt(4)) < 0
                    && Character.isDigit(written.charAt(3))
                ? unixMillis()
                : calendarMillis();
        millis = read > 0 && read < MAX_MILLIS ? read : UNREADABLE;
      } catch (DateTimeException | NumberFormatException | IndexOutOfBoundsException e) {
        millis = UNREADABLE;
      }
    }
    return millis;
  }

  private long unixMillis() {
    double number = Double.parseDouble(text);
    return Math.round(
        number < 1e11
            ? number * 1e3
            : number < 1e14 ? number : number < 1e17 ? number / 1e3 : number / 1e6);
  }

  private long calendarMillis() {
    int first = field();
    LocalDate date;
    if (first > 31) {
      date = LocalDate.of(first, field(), field());
    } else {
      int month = MONTHS.indexOf(text.substring(at, at + 3).toLowerCase(Locale.ROOT));
      at += 4;
      date = LocalDate.of(field(), month % 3 == 0 ? month / 3 + 1 : 0, first);
    }
    long seconds =
        date.toEpochDay() * 86_400
            + LocalTime.of(field(), field(), Math.min(59, digits(2))).toSecondOfDay();
    int fraction = 0;
    if (skip('.') || skip(',')) {
      for (int scale = 100; at < text.length() && Character.isDigit(text.charAt(at)); scale /= 10) {
        fraction += scale * (text.charAt(at++) - '0');
      }
    }
    return (seconds - zoneSeconds()) * 1000 + fraction;
  }

  private int zoneSeconds() {
    skip(' ');
    int sign = skip('-') ? -1 : skip('+') ? 1 : 0;
    if (sign == 0) {
      String name = text.substring(at).toUpperCase(Locale.ROOT);
      if (name.isEmpty() || name.equals("Z") || name.equals("UTC") || name.equals("GMT")) {
        return 0;
      }
      throw new DateTimeException(name);
    }
    int hours = digits(2);
    skip(':');
    return sign * (hours * 3600 + (at < text.length() ? digits(2) * 60 : 0));
  }

  /** A number and the separator after it. */
  private int field() {
    int number = digits(4);
    at++;
    return number;
  }

  private int digits(int most) {
    int from = at;
    while (at < text.length() && at - from < most && Character.isDigit(text.charAt(at))) {
      at++;
    }
    return Integer.parseInt(text, from, at, 10);
  }

  private boolean skip(char c) {
    boolean there = at < text.length() && text.charAt(at) == c;
    at += there ? 1 : 0;
    return there;
  }
}
