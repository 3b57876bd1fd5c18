package dev.levee.cli.replay;

import java.io.PrintWriter;
import java.time.Instant;
import java.util.concurrent.TimeUnit;

/** Says how far a long replay has come: in place on a terminal, else in a line now and then. */
final class Progress {
  private final PrintWriter err;
  private final boolean inPlace = Terminal.attached();
  private long dueNanos = System.nanoTime() + TimeUnit.SECONDS.toNanos(1);
  private int width;

  Progress(PrintWriter err) {
    this.err = err;
  }

  void show(long lines, long logMillis) {
    if (System.nanoTime() - dueNanos < 0) {
      return;
    }
    dueNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(inPlace ? 250 : 5000);
    String text =
        "levee: read "
            + Report.count(lines, "line")
            + ", now at "
            + Instant.ofEpochSecond(logMillis / 1000);
    err.print(text + (inPlace ? "\r" : System.lineSeparator()));
    err.flush();
    width = inPlace ? text.length() : 0;
  }

  void clear() {
    if (width > 0) {
      err.print(" ".repeat(width) + "\r");
      err.flush();
    }
  }
}
