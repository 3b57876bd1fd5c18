package dev.levee.cli.replay;

import java.io.Console;

/** Whether a person is at standard input and output. */
final class Terminal {
  private Terminal() {}

  /** From Java 22 to 24 there is a console on a pipe too, and a new method to tell. */
  @SuppressWarnings("SystemConsoleNull")
  static boolean attached() {
    Console console = System.console();
    try {
      return console != null
          && Boolean.TRUE.equals(Console.class.getMethod("isTerminal").invoke(console));
    } catch (ReflectiveOperationException beforeJava22) {
      return true;
    }
  }
}
