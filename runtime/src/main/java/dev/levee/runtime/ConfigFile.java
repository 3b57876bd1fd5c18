package dev.levee.runtime;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.yaml.Diagnostic;
import dev.levee.core.yaml.Document;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.UnaryOperator;

/** A config file, and what the command line changes in it. */
public final class ConfigFile {
  private final Path path;
  private final UnaryOperator<Config> overrides;
  private volatile byte[] loaded = new byte[0];

  private ConfigFile(Path path, UnaryOperator<Config> overrides) {
    this.path = path;
    this.overrides = overrides;
  }

  public static ConfigFile at(Path path) {
    return new ConfigFile(path, UnaryOperator.identity());
  }

  /** The same file, with a change that is made after every reading. */
  public ConfigFile with(UnaryOperator<Config> more) {
    ConfigFile changed = new ConfigFile(path, config -> more.apply(overrides.apply(config)));
    changed.loaded = loaded;
    return changed;
  }

  public Path path() {
    return path;
  }

  /** Prints each mistake and warning as {@code file:line:}, and fails if there is a mistake. */
  public Config load(PrintWriter err) {
    byte[] content = read();
    ConfigReader.Loaded result = parse(content);
    result.findings().forEach(finding -> err.println(LogSanitizer.text(finding.toString())));
    err.flush();
    if (result.config() == null) {
      long mistakes = result.findings().stream().filter(Diagnostic::fatal).count();
      throw Failure.usage(path + " has " + (mistakes == 1 ? "a mistake" : mistakes + " mistakes"));
    }
    loaded = content;
    return result.config();
  }

  /** What {@link #load} read. */
  byte[] loaded() {
    return loaded;
  }

  /** Reads one byte past the cap, so that the parser can refuse the file for its size. */
  byte[] read() {
    try (InputStream in = Files.newInputStream(path)) {
      return in.readNBytes(Document.MAX_BYTES + 1);
    } catch (IOException e) {
      throw Failure.usage("cannot read " + path + ": " + Failure.reason(e));
    }
  }

  ConfigReader.Loaded parse(byte[] content) {
    Path folder = requireNonNullElse(path.toAbsolutePath().getParent(), path);
    ConfigReader.Loaded result =
        ConfigReader.read(new Document(path.toString(), folder, content, System.getenv()));
    return result.config() == null
        ? result
        : new ConfigReader.Loaded(overrides.apply(result.config()), result.findings());
  }
}
