package dev.levee.core.limit;

import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;

/** One day, week, month or year of a calendar quota: from its start, up to but without its end. */
public record CalendarWindow(long startMillis, long endMillis) {

  /** The window that holds this moment. */
  public static CalendarWindow at(Algorithm.Calendar calendar, long millis) {
    LocalDate today = Instant.ofEpochMilli(millis).atZone(calendar.zone()).toLocalDate();
    // Compared as instants, since a zone's date can repeat or be skipped when its offset changes.
    int step = -1;
    while (start(calendar, today, step + 1) <= millis) {
      step++;
    }
    return new CalendarWindow(start(calendar, today, step), start(calendar, today, step + 1));
  }

  public long lengthMillis() {
    return endMillis - startMillis;
  }

  /** When a period starts in the calendar's period that is {@code step} of them from today's. */
  private static long start(Algorithm.Calendar calendar, LocalDate today, int step) {
    LocalDate first =
        switch (calendar.period()) {
          case DAY -> today.plusDays(step);
          case WEEK -> today.plusWeeks(step).with(DayOfWeek.of(calendar.resetDay()));
          case MONTH -> {
            YearMonth month = YearMonth.from(today).plusMonths(step);
            yield month.atDay(Math.min(calendar.resetDay(), month.lengthOfMonth()));
          }
          case YEAR ->
              LocalDate.ofYearDay(Algorithm.Calendar.COMMON_YEAR, calendar.resetDay())
                  .withYear(today.getYear() + step);
        };
    return first.atStartOfDay(calendar.zone()).toInstant().toEpochMilli();
  }
}
