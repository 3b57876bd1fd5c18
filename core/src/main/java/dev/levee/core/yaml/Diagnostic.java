package dev.levee.core.yaml;

/** A mistake or a warning about one line of a file. */
public record Diagnostic(String file, int line, boolean fatal, String message) {
  @Override
  public String toString() {
    return file + ":" + line + ": " + (fatal ? "" : "warning: ") + message;
  }
}
