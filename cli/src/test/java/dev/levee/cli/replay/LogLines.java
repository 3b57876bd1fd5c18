package dev.levee.cli.replay;

/** Opens the log parsers to the fuzz targets. */
public final class LogLines {
  private LogLines() {}

  /** Whether the text is an access log line. */
  public static boolean parses(String line) {
    return new LogFormats().parse(line) != null;
  }
}
