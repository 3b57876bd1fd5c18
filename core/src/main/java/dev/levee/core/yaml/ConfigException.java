package dev.levee.core.yaml;

/** Abandons the reading of one value. The enclosing {@link Section} records it and reads on. */
public final class ConfigException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int line;

  ConfigException(int line, String message) {
    super(message, null, false, false);
    this.line = line;
  }

  int line() {
    return line;
  }
}
