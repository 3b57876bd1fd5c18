package dev.levee.core.yaml;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.function.Function;

/** Reads the YAML files that are part of the program. */
public final class BuiltIn {
  private BuiltIn() {}

  /** Reads the file that lies beside a class. A mistake in it is a bug, and throws. */
  public static <T> T read(Class<?> beside, String name, Function<Node, T> reader) {
    try (InputStream in = requireNonNull(beside.getResourceAsStream(name), name)) {
      Document document = Document.of(name, new String(in.readAllBytes(), UTF_8));
      T value = reader.apply(document.root());
      if (document.hasMistakes()) {
        throw new IllegalStateException(document.diagnostics().toString());
      }
      return value;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
