package dev.levee.detector.api;

/** Lengths of time, for people. */
public final class DurationText {
  private static final long[] SECONDS = {86_400, 3600, 60, 1};
  private static final String UNITS = "dhms";

  private DurationText() {}

  /** In the two largest units, like {@code 9m 58s}, {@code 1h} or {@code 3d 4h}. */
  public static String of(long seconds) {
    for (int i = 0; i < SECONDS.length - 1; i++) {
      if (seconds >= SECONDS[i]) {
        long rest = seconds % SECONDS[i] / SECONDS[i + 1];
        return seconds / SECONDS[i]
            + UNITS.substring(i, i + 1)
            + (rest == 0 ? "" : " " + rest + UNITS.charAt(i + 1));
      }
    }
    return seconds + "s";
  }
}
