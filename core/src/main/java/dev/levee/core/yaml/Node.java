package dev.levee.core.yaml;

import dev.levee.core.units.Rate;
import dev.levee.core.units.Units;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One value of a {@link Document}. Each reading method throws a {@link ConfigException} that has
 * its line.
 */
public final class Node {
  private final Document document;
  private final String path;
  private final int line;
  private final @Nullable String text;
  private final @Nullable List<Node> items;
  private final @Nullable Map<String, Node> entries;

  private Node(
      Document document,
      String path,
      int line,
      @Nullable String text,
      @Nullable List<Node> items,
      @Nullable Map<String, Node> entries) {
    this.document = document;
    this.path = path;
    this.line = line;
    this.text = text;
    this.items = items;
    this.entries = entries;
  }

  static Node absent(Document document, String path, int line) {
    return new Node(document, path, line, null, null, null);
  }

  static Node text(Document document, String path, int line, String text) {
    return new Node(document, path, line, text, null, null);
  }

  static Node list(Document document, String path, int line, List<Node> items) {
    return new Node(document, path, line, null, items, null);
  }

  static Node map(Document document, String path, int line, Map<String, Node> entries) {
    if (entries.size() == 1) {
      // YAML takes an unquoted 2001:db8:: for the key "2001:db8:" with no value.
      Map.Entry<String, Node> only = entries.entrySet().iterator().next();
      if (only.getKey().endsWith(":") && only.getValue().isAbsent()) {
        return text(document, path, line, only.getKey() + ":");
      }
    }
    return new Node(document, path, line, null, null, entries);
  }

  /** The document's one object of this type, for readers that collect from all over it. */
  public <T> T shared(Class<T> type, Supplier<T> first) {
    return document.shared(type, first);
  }

  public int line() {
    return line;
  }

  /** True for a key that is missing or has no value. */
  public boolean isAbsent() {
    return text == null && items == null && entries == null;
  }

  /** An absent value in this one's place, for reading the defaults of a form that was not used. */
  public Node nothing() {
    return absent(document, path, line);
  }

  public boolean isText() {
    return text != null;
  }

  public boolean isList() {
    return items != null;
  }

  public boolean isMap() {
    return entries != null;
  }

  /**
   * Reads a map that may hold these keys, and reports any other. An absent value is an empty map.
   */
  public Section section(String... keys) {
    document.knownKeys().computeIfAbsent(path, unused -> new TreeSet<>()).addAll(List.of(keys));
    return new Section(document, this, path, List.of(keys));
  }

  /** Reads a map whose keys the user chooses. */
  public Map<String, Node> entries() {
    if (entries == null && !isAbsent()) {
      throw mistake(
          isList()
              ? "expected 'key: value' entries, not a list; remove the dashes or brackets"
              : "expected 'key: value' entries, not a single value; a colon needs a space after it");
    }
    return entries == null ? Map.of() : entries;
  }

  /** Reads a list. A single value is a list of one. */
  public List<Node> items() {
    return items != null ? items : isAbsent() ? List.of() : List.of(this);
  }

  /** Reads every item, leaving out and recording those with a mistake. */
  public <T> List<T> each(Function<Node, T> reader) {
    List<T> values = new ArrayList<>();
    for (Node item : items()) {
      T value = item.attempt(reader);
      if (value != null) {
        values.add(value);
      }
    }
    return List.copyOf(values);
  }

  /** Runs a reader on this value. If it meets a mistake, records that and returns null. */
  public <T> @Nullable T attempt(Function<Node, T> reader) {
    return document.attempt(() -> reader.apply(this));
  }

  /** The text exactly as written, with variables filled in. */
  public String verbatim() {
    return filled(
        name -> {
          throw mistake(
              "the environment variable "
                  + name
                  + " is not set; set it, or write ${"
                  + name
                  + ":-default}");
        });
  }

  /**
   * Like {@link #verbatim}, but null, with a warning, if it is empty because a variable is not set.
   */
  public @Nullable String optionalSecret(String consequence) {
    List<String> unset = new ArrayList<>();
    String value =
        filled(
            name -> {
              unset.add(name);
              return "";
            });
    unset.forEach(
        name -> warn("the environment variable " + name + " is not set, so " + consequence));
    return value.isEmpty() || !unset.isEmpty() ? null : value;
  }

  private String filled(UnaryOperator<String> whenUnset) {
    if (text == null) {
      throw mistake(
          isAbsent()
              ? "the value is missing; give one, or remove the line"
              : "expected a single value, not a "
                  + (isList() ? "list" : "map")
                  + "; if it is text, quote it");
    }
    if (text.indexOf(Encodings.UNREADABLE) >= 0) {
      throw mistake(
          "this value is in a legacy code page, which cannot be told from the others; save the file as UTF-8");
    }
    return document.variables().fill(text, whenUnset);
  }

  /** The text without the space around it. */
  public String text() {
    return verbatim().replace('\u00a0', ' ').strip();
  }

  /** Reads the text with a parser whose {@link IllegalArgumentException} speaks to the user. */
  public <T> T parse(Function<String, T> parser) {
    return check(() -> parser.apply(text()));
  }

  /** Runs a step whose {@link IllegalArgumentException} is a mistake at this value. */
  public <T> T check(Supplier<T> step) {
    try {
      return step.get();
    } catch (IllegalArgumentException e) {
      throw mistake(String.valueOf(e.getMessage()));
    }
  }

  public long number(long min, long max) {
    long value = parse(Units::count);
    if (value < min || value > max) {
      throw mistake(value + " is out of range; give a number from " + min + " to " + max);
    }
    return value;
  }

  public int integer(int min, int max) {
    return (int) number(min, max);
  }

  /** A duration above zero. */
  public long millis() {
    long millis = parse(Units::millis);
    if (millis == 0) {
      throw mistake("the duration must be above zero; write it like 30s");
    }
    return millis;
  }

  public boolean flag() {
    return switch (text().toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on", "1" -> true;
      case "false", "no", "off", "0" -> false;
      default -> throw mistake("'" + text() + "' is neither true nor false; write one of those");
    };
  }

  /** One of an enum's constants, written in lower case. */
  public <E extends Enum<E>> E choice(Class<E> type) {
    List<String> names = new ArrayList<>();
    for (E constant : type.getEnumConstants()) {
      names.add(Keywords.normalize(constant.name()));
    }
    int index = names.indexOf(Keywords.normalize(text()));
    if (index < 0) {
      throw mistake("unknown value '" + text() + "'; " + Suggestions.advice(text(), names));
    }
    return type.getEnumConstants()[index];
  }

  /** The value in one spelling, whatever the order of its entries and items. */
  public String canonical() {
    if (entries != null) {
      return entries.entrySet().stream()
          .map(entry -> Keywords.normalize(entry.getKey()) + "=" + entry.getValue().canonical())
          .sorted()
          .collect(Collectors.joining(",", "{", "}"));
    }
    return items != null
        ? items.stream().map(Node::canonical).sorted().collect(Collectors.joining("|"))
        : text == null ? "" : document.variables().fill(text, unset -> "").strip();
  }

  /** The name of a tier, limit, filter, key or service, which is safe in any header or label. */
  public String name() {
    if (!text().matches("[A-Za-z0-9_.-]{1,64}")) {
      throw mistake(
          "'"
              + text()
              + "' is not a name; use up to 64 ASCII letters, digits, dots, dashes and underscores");
    }
    return text();
  }

  /** An http or https URL. */
  public URI url() {
    try {
      URI url = new URI(text().replaceFirst("(?i)^http", "http").replaceFirst("^httpS", "https"));
      if (url.getRawAuthority() != null
          && ("http".equals(url.getScheme()) || "https".equals(url.getScheme()))) {
        return url;
      }
    } catch (URISyntaxException e) {
      throw mistake(
          "this is not a URL (" + e.getReason() + "); write it like https://example.com/path");
    }
    throw mistake("this is not an http or https URL; write it like https://example.com/path");
  }

  /** The text of the file that this value names. */
  public String fileText() {
    try (InputStream in = Files.newInputStream(file())) {
      byte[] content = in.readNBytes(Document.MAX_BYTES + 1);
      if (content.length > Document.MAX_BYTES) {
        throw mistake(file() + " is larger than 4 MB; shorten it");
      }
      return Encodings.decode(content);
    } catch (IOException e) {
      throw mistake(
          "cannot read " + file() + "; check the path, which starts from the config's folder");
    }
  }

  /** A path, taken from the document's folder unless it is absolute. */
  public Path file() {
    return parse(document.folder()::resolve);
  }

  /** A mistake at this value, to throw. The message should give the cause, then the fix. */
  public ConfigException mistake(String message) {
    return new ConfigException(line, labelled(message));
  }

  /** Records a mistake and lets the reader go on. */
  public void reject(String message) {
    document.report(line, true, labelled(message));
  }

  public void warn(String message) {
    document.report(line, false, labelled(message));
  }

  private String labelled(String message) {
    return path.isEmpty() ? message : path.substring(path.lastIndexOf('.') + 1) + ": " + message;
  }

  /** A rate whose period is a duration. */
  public Rate rate() {
    Rate rate = parse(Rate::parse);
    check(() -> rate.millis());
    return rate;
  }
}
