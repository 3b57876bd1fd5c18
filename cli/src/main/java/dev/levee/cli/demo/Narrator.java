package dev.levee.cli.demo;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.runtime.LogSanitizer;
import java.io.PrintWriter;
import picocli.CommandLine;

/** Lays the demo's account out: a heading, then lines that each name who said it. */
final class Narrator {
  private static final int WIDTH = 100;
  private static final int MARGIN = 13;

  private final PrintWriter out;
  private final CommandLine.Help.Ansi ansi;

  Narrator(PrintWriter out, CommandLine.Help.Ansi ansi) {
    this.out = out;
    this.ansi = ansi;
  }

  void heading(String text) {
    say("\n" + ansi.string("@|bold " + text + "|@"));
  }

  void say(String text) {
    out.println(text);
    out.flush();
  }

  void line(String who, String text) {
    StringBuilder line =
        new StringBuilder(ansi.string("   @|cyan " + who + "|@"))
            .append(" ".repeat(Math.max(0, MARGIN - 4 - who.length())));
    int column = MARGIN;
    for (String word : LogSanitizer.text(text).split(" ", -1)) {
      if (column > MARGIN && column + word.length() > WIDTH) {
        line.append('\n').append(" ".repeat(MARGIN - 1));
        column = MARGIN;
      }
      line.append(' ').append(word);
      column += word.length() + 1;
    }
    say(line.toString());
  }

  void record(AttackRecord record) {
    if (!(record instanceof AttackRecord.Decided decided)) {
      line("Kafka", "lifted: the decision on " + record.target());
      return;
    }
    Decision decision = decided.decision();
    String action =
        decision.action() == Decision.Action.BLOCK
            ? "block " + decision.target()
            : "tighten the "
                + decision.target()
                + " tier to "
                + Math.round(100 * decision.factor())
                + "%";
    long seconds = Math.round((decision.untilMillis() - decision.sinceMillis()) / 1000.0);
    line(
        "Kafka",
        decision.scenario()
            + ": "
            + action
            + " for "
            + (seconds < 120 ? seconds + " s" : seconds / 60 + " min")
            + (decision.earnedWithPass() ? ", which no pass opens" : ""));
    if (!decision.reason().isEmpty()) {
      line("evidence", decision.reason());
    }
  }
}
