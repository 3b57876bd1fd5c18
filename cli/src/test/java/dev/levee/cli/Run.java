package dev.levee.cli;

import java.io.PrintWriter;
import java.io.StringWriter;

/** A run of the {@code levee} command in this JVM. */
public record Run(int status, String out, String err) {
  public static Run levee(String... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int status =
        Levee.commandLine()
            .setOut(new PrintWriter(out, true))
            .setErr(new PrintWriter(err, true))
            .execute(arguments);
    return new Run(status, out.toString(), err.toString());
  }
}
