package dev.levee.core.event;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A JSON object from a topic. A getter throws {@link IllegalArgumentException} on a bad value. */
final class JsonFields {
  private static final int MAX_BYTES = 64 << 10;
  private static final long MAX_MILLIS = Instant.parse("9999-12-31T23:59:59Z").toEpochMilli();

  static final JsonFactory JSON =
      JsonFactory.builder()
          .streamReadConstraints(StreamReadConstraints.builder().maxNestingDepth(16).build())
          .build();

  /** Each name, followed by its value. An event has so few that a hash table would be slower. */
  private final List<Object> members = new ArrayList<>(32);

  private JsonFields() {}

  static JsonFields parse(byte[] bytes) throws IOException {
    require(bytes.length <= MAX_BYTES, "size");
    try (JsonParser parser = JSON.createParser(bytes)) {
      require(parser.nextToken() == JsonToken.START_OBJECT, "object");
      return readObject(parser);
    }
  }

  private static JsonFields readObject(JsonParser parser) throws IOException {
    JsonFields object = new JsonFields();
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      Object value = readValue(parser, parser.nextToken());
      if (value != null) {
        object.members.add(name);
        object.members.add(value);
      }
    }
    return object;
  }

  private static @Nullable Object readValue(JsonParser parser, JsonToken token) throws IOException {
    return switch (token) {
      case START_OBJECT -> readObject(parser);
      case START_ARRAY -> readTexts(parser);
      case VALUE_STRING -> parser.getText();
      case VALUE_NUMBER_INT -> Long.valueOf(parser.getLongValue());
      case VALUE_NUMBER_FLOAT -> Double.valueOf(parser.getDoubleValue());
      case VALUE_TRUE, VALUE_FALSE -> Boolean.valueOf(token == JsonToken.VALUE_TRUE);
      default -> null;
    };
  }

  private static List<String> readTexts(JsonParser parser) throws IOException {
    List<String> texts = new ArrayList<>();
    for (JsonToken token = parser.nextToken();
        token != JsonToken.END_ARRAY;
        token = parser.nextToken()) {
      if (readValue(parser, token) instanceof String text) {
        texts.add(text);
      }
    }
    return texts;
  }

  static void require(boolean holds, String what) {
    if (!holds) {
      throw new IllegalArgumentException(what);
    }
  }

  /** All members, in their order. */
  Map<String, Object> values() {
    Map<String, Object> values = new LinkedHashMap<>();
    for (int at = 0; at < members.size(); at += 2) {
      values.put((String) members.get(at), members.get(at + 1));
    }
    return values;
  }

  /** Of two members with one name, the last counts. */
  private @Nullable Object find(String name) {
    int hash = name.hashCode();
    for (int at = members.size() - 2; at >= 0; at -= 2) {
      String member = (String) members.get(at);
      if (member.hashCode() == hash && member.equals(name)) {
        return members.get(at + 1);
      }
    }
    return null;
  }

  <T> T get(String name, Class<T> type) {
    Object value = find(name);
    require(type.isInstance(value), name);
    return type.cast(requireNonNull(value));
  }

  boolean has(String name) {
    return find(name) != null;
  }

  String text(String name) {
    return get(name, String.class);
  }

  /** Text that is kept as state, and so has a short length. */
  String name(String name) {
    String text = text(name);
    require(text.length() <= 512, name);
    return text;
  }

  @Nullable String optionalName(String name) {
    return has(name) ? name(name) : null;
  }

  long number(String name, long min, long max) {
    long number = get(name, Long.class);
    require(number >= min && number <= max, name);
    return number;
  }

  boolean flag(String name) {
    return get(name, Boolean.class);
  }

  long millis(String name) {
    try {
      long millis = parseMillis(text(name));
      require(millis >= 0 && millis <= MAX_MILLIS, name);
      return millis;
    } catch (DateTimeException | ArithmeticException e) {
      throw new IllegalArgumentException(name, e);
    }
  }

  /**
   * The form that sidecars write is read directly: the general parser took a tenth of a detector.
   */
  private static long parseMillis(String iso) {
    if (iso.length() != 24
        || iso.charAt(10) != 'T'
        || iso.charAt(19) != '.'
        || iso.charAt(23) != 'Z') {
      return Instant.parse(iso).toEpochMilli();
    }
    LocalDateTime time =
        LocalDateTime.of(
            digits(iso, 0, 4),
            digits(iso, 5, 7),
            digits(iso, 8, 10),
            digits(iso, 11, 13),
            digits(iso, 14, 16),
            digits(iso, 17, 19));
    return time.toEpochSecond(ZoneOffset.UTC) * 1000 + digits(iso, 20, 23);
  }

  private static int digits(String text, int from, int to) {
    return Integer.parseUnsignedInt(text, from, to, 10);
  }

  <E extends Enum<E>> E choice(String name, Class<E> type) {
    return Enum.valueOf(type, text(name).toUpperCase(Locale.ROOT));
  }
}
