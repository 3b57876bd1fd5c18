package dev.levee.core.yaml;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One YAML file, and all that its readers have found wrong with it. */
public final class Document {
  public static final int MAX_BYTES = 4 << 20;

  private final String name;
  private final Path folder;
  private final Variables variables;
  private final Set<Diagnostic> diagnostics = new LinkedHashSet<>();
  private final Map<String, Set<String>> knownKeys = new TreeMap<>();
  private final Map<Class<?>, Object> shared = new HashMap<>();
  private final Node root;
  private final String digest;

  /**
   * @param name the file, as messages should name it
   * @param folder what relative paths in the file start from
   */
  public Document(String name, Path folder, byte[] content, Map<String, String> environment) {
    this.name = name;
    this.folder = folder;
    this.variables = new Variables(environment);
    this.digest = digestOf(content);
    Node parsed = attempt(() -> new TreeBuilder(this).build(content));
    this.root = parsed != null ? parsed : Node.absent(this, "", 1);
  }

  /** A document that is part of the program or of a test. */
  public static Document of(String name, String text) {
    return new Document(name, Path.of(""), text.getBytes(UTF_8), Map.of());
  }

  /** A few hex digits that change with the content. */
  public String digest() {
    return digest;
  }

  public Node root() {
    return root;
  }

  /** Runs a reader. If it meets a mistake, records that and returns null. */
  public <T> @Nullable T attempt(Supplier<@Nullable T> reader) {
    try {
      return reader.get();
    } catch (ConfigException mistake) {
      report(mistake.line(), true, String.valueOf(mistake.getMessage()));
      return null;
    }
  }

  public List<Diagnostic> diagnostics() {
    return diagnostics.stream().sorted(Comparator.comparingInt(Diagnostic::line)).toList();
  }

  public boolean hasMistakes() {
    return diagnostics.stream().anyMatch(Diagnostic::fatal);
  }

  /** The keys that readers accept, by the dotted path of each map that they have read. */
  public Map<String, Set<String>> knownKeys() {
    return knownKeys;
  }

  void report(int line, boolean fatal, String message) {
    diagnostics.add(new Diagnostic(name, line, fatal, message));
  }

  <T> T shared(Class<T> type, Supplier<T> first) {
    return type.cast(shared.computeIfAbsent(type, unused -> first.get()));
  }

  Path folder() {
    return folder;
  }

  Variables variables() {
    return variables;
  }

  private static String digestOf(byte[] content) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(content), 0, 6);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has SHA-256", e);
    }
  }
}
