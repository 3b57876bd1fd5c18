package dev.levee.core.limit;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.Random;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CalendarWindowTest {

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      textBlock =
          """
          the 31st in February,     MONTH, 31, UTC, 2027-02-15T00:00Z, 2027-01-31T00:00Z, 2027-02-28T00:00Z
          the 31st after February,  MONTH, 31, UTC, 2027-02-28T00:00Z, 2027-02-28T00:00Z, 2027-03-31T00:00Z
          a leap year,              MONTH, 30, UTC, 2028-02-28T12:00Z, 2028-01-30T00:00Z, 2028-02-29T00:00Z
          the turn of the year,     MONTH, 15, UTC, 2027-01-03T00:00Z, 2026-12-15T00:00Z, 2027-01-15T00:00Z
          a zone ahead of UTC,      MONTH, 1, Asia/Tokyo, 2026-12-31T15:00Z, 2027-01-01T00:00+09:00, 2027-02-01T00:00+09:00
          a day of 23 hours,        DAY, 1, Europe/Berlin, 2027-03-28T12:00Z, 2027-03-28T00:00+01:00, 2027-03-29T00:00+02:00
          a day of 25 hours,        DAY, 1, Europe/Berlin, 2027-10-31T22:30Z, 2027-10-31T00:00+02:00, 2027-11-01T00:00+01:00
          a day without a midnight, DAY, 1, America/Sao_Paulo, 2018-11-04T12:00Z, 2018-11-04T01:00-02:00, 2018-11-05T00:00-02:00
          a date that comes twice,  DAY, 1, America/St_Johns, 2010-11-07T03:00Z, 2010-11-07T00:00-02:30, 2010-11-08T00:00-03:30
          a year,                   YEAR, 1, Asia/Tokyo, 2027-12-31T15:00Z, 2028-01-01T00:00+09:00, 2029-01-01T00:00+09:00
          a year from April 1,      YEAR, 91, UTC, 2028-03-31T12:00Z, 2027-04-01T00:00Z, 2028-04-01T00:00Z
          a week from Monday,       WEEK, 1, UTC, 2026-12-27T23:59Z, 2026-12-21T00:00Z, 2026-12-28T00:00Z
          a week from Sunday,       WEEK, 7, UTC, 2026-12-21T10:00Z, 2026-12-20T00:00Z, 2026-12-27T00:00Z
          """)
  void findsTheBounds(
      String name,
      Algorithm.Period period,
      int resetDay,
      ZoneId zone,
      OffsetDateTime at,
      OffsetDateTime start,
      OffsetDateTime end) {
    assertThat(CalendarWindow.at(new Algorithm.Calendar(period, zone, resetDay), millis(at)))
        .isEqualTo(new CalendarWindow(millis(start), millis(end)));
  }

  @Test
  void windowsFollowEachOtherWithoutAGapInAnyZone() {
    Random random = new Random(1);
    for (String zone : new TreeSet<>(ZoneId.getAvailableZoneIds())) {
      for (Algorithm.Period period : Algorithm.Period.values()) {
        int day = 1 + random.nextInt(period == Algorithm.Period.MONTH ? 31 : 7);
        Algorithm.Calendar calendar = new Algorithm.Calendar(period, ZoneId.of(zone), day);
        long at = random.nextLong(1_200_000_000_000L, 2_000_000_000_000L);
        CalendarWindow window = CalendarWindow.at(calendar, at);
        assertThat(at).isBetween(window.startMillis(), window.endMillis() - 1);
        assertThat(CalendarWindow.at(calendar, window.endMillis() - 1)).isEqualTo(window);
        assertThat(CalendarWindow.at(calendar, window.endMillis()).startMillis())
            .isEqualTo(window.endMillis());
      }
    }
  }

  private static long millis(OffsetDateTime time) {
    return time.toInstant().toEpochMilli();
  }
}
