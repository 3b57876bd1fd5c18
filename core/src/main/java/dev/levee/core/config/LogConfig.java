package dev.levee.core.config;

import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;

/** How much Levee logs, and in what form. */
public record LogConfig(Level level, Format format) {
  public static final LogConfig DEFAULT = new LogConfig(Level.INFO, Format.TEXT);

  /** The least severe lines that are written. */
  public enum Level {
    DEBUG,
    INFO,
    WARN,
    ERROR
  }

  /** Either way, one entry is one line. */
  public enum Format {
    TEXT,
    JSON
  }

  public static LogConfig read(Node node) {
    if (node.isText()) {
      throw node.mistake("expected a map; write it like { level: info, format: json }");
    }
    Section log = node.section("level", "format");
    return new LogConfig(
        log.get("level", value -> value.choice(Level.class), DEFAULT.level()),
        log.get("format", value -> value.choice(Format.class), DEFAULT.format()));
  }
}
