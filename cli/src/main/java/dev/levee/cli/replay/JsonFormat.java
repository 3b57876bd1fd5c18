package dev.levee.cli.replay;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One JSON object a line. Caddy and Traefik fix their names; nginx's users choose theirs, mostly
 * after its variables. So a field is known by any of its usual names, in any letter case.
 */
final class JsonFormat {
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(
              JsonReadFeature.ALLOW_UNESCAPED_CONTROL_CHARS, JsonReadFeature.ALLOW_TRAILING_COMMA)
          .build();
  private static final int MAX_SPELLINGS = 1000;

  /** Names are without punctuation, and the first of a field that a line has is used. */
  private enum Field {
    CLIENT(
        "clientip clienthost remoteaddr remoteip remoteaddress remotehost clientaddr remote client srcip ip"),
    TIME("startutc msec timeiso8601 timelocal ts timestamp time startlocal datetime date"),
    REQUEST("request requestline"),
    METHOD("requestmethod method httpmethod verb"),
    TARGET("requesturi requestpath uri path requesturl url"),
    QUERY("args querystring query"),
    STATUS("downstreamstatus status statuscode responsestatus responsecode httpstatus response"),
    HOST("requesthost httphost host vhost servername"),
    AGENT("httpuseragent useragent requestuseragent agent"),
    REFERER("httpreferer httpreferrer referer referrer requestreferer"),
    FORWARDED("httpxforwardedfor xforwardedfor requestxforwardedfor forwardedfor xff"),
    /** Where Docker wraps a line that a container printed. */
    WRAPPED("log");

    private final String names;

    Field(String names) {
      this.names = names;
    }
  }

  private record Slot(@Nullable Field field, int rank) {}

  private final Map<String, Slot> slots = new HashMap<>();
  private final LogTimes times = new LogTimes();
  private final Function<String, @Nullable LogEntry> unwrapped;

  /**
   * @param unwrapped reads a line that was found inside another
   */
  JsonFormat(Function<String, @Nullable LogEntry> unwrapped) {
    this.unwrapped = unwrapped;
  }

  @Nullable LogEntry parse(String json) {
    Map<Field, String> values = new EnumMap<>(Field.class);
    Map<String, String> headers = new HashMap<>();
    // Without escape=json, nginx writes \x22 where JSON has a longer form.
    String valid =
        json.contains("\\x")
            ? json.replaceAll("(?<!\\\\)\\\\x(?=\\p{XDigit}{2})", "\\\\u00")
            : json;
    try (JsonParser parser = JSON.createParser(valid)) {
      parser.nextToken();
      read(parser, values, new EnumMap<>(Field.class), headers);
    } catch (IOException malformed) {
      return null;
    }
    String wrapped = values.get(Field.WRAPPED);
    if (wrapped != null && !values.containsKey(Field.STATUS)) {
      return unwrapped.apply(wrapped.trim());
    }
    return entry(values, headers);
  }

  private void read(
      JsonParser parser,
      Map<Field, String> values,
      Map<Field, Integer> ranks,
      Map<String, String> headers)
      throws IOException {
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      JsonToken token = parser.nextToken();
      if (token == JsonToken.START_OBJECT && name.equals("headers")) {
        readHeaders(parser, headers);
      } else if (token == JsonToken.START_OBJECT
          && !name.equals("resp_headers")
          && !name.equals("upstream")) {
        read(parser, values, ranks, headers);
      } else if (token.isStructStart()) {
        parser.skipChildren();
      } else {
        Slot slot = slot(name);
        Field field = slot.field();
        if (field != null
            && token != JsonToken.VALUE_NULL
            && slot.rank() < ranks.getOrDefault(field, Integer.MAX_VALUE)) {
          String text = parser.getText().trim();
          if (!text.isEmpty() && !text.equals("-")) {
            values.put(field, text);
            ranks.put(field, slot.rank());
          }
        }
      }
    }
  }

  private static void readHeaders(JsonParser parser, Map<String, String> headers)
      throws IOException {
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      boolean list = parser.nextToken() == JsonToken.START_ARRAY;
      do {
        if (parser.currentToken() == JsonToken.VALUE_STRING) {
          headers.merge(name.toLowerCase(Locale.ROOT), parser.getText(), (a, b) -> a + ", " + b);
        } else if (parser.currentToken() == JsonToken.START_OBJECT) {
          parser.skipChildren();
        }
      } while (list && parser.nextToken() != JsonToken.END_ARRAY);
    }
  }

  private Slot slot(String name) {
    Slot slot = slots.get(name);
    if (slot == null) {
      String plain = name.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "");
      slot = new Slot(null, 0);
      for (Field field : Field.values()) {
        int rank = (" " + field.names + " ").indexOf(" " + plain + " ");
        slot = rank < 0 ? slot : new Slot(field, rank);
      }
      if (slots.size() < MAX_SPELLINGS) {
        slots.put(name, slot);
      }
    }
    return slot;
  }

  private @Nullable LogEntry entry(Map<Field, String> values, Map<String, String> logged) {
    String client = values.get(Field.CLIENT);
    String written = values.getOrDefault(Field.STATUS, "");
    String status = written.endsWith(".0") ? written.substring(0, written.length() - 2) : written;
    long timeMillis = times.millis(values.getOrDefault(Field.TIME, ""));
    if (client == null
        || status.isEmpty()
        || timeMillis == LogTimes.UNREADABLE
        || !isStatus(status)) {
      return null;
    }
    LogEntry.Headers headers =
        name ->
            switch (name) {
              case "host" -> values.getOrDefault(Field.HOST, logged.get(name));
              case "user-agent" -> values.getOrDefault(Field.AGENT, logged.get(name));
              case "referer" -> values.getOrDefault(Field.REFERER, logged.get(name));
              case "x-forwarded-for" -> values.getOrDefault(Field.FORWARDED, logged.get(name));
              default -> logged.get(name);
            };
    return LogEntry.of(timeMillis, client, request(values), Integer.parseInt(status), headers);
  }

  /** The whole request line is preferred, since nginx's {@code $uri} is the path after rewrites. */
  private static String request(Map<Field, String> values) {
    String line = values.getOrDefault(Field.REQUEST, "");
    String target = line.startsWith("/") ? line : values.get(Field.TARGET);
    if (target == null || (line.contains(" ") && !line.startsWith("/"))) {
      return line;
    }
    String query = values.get(Field.QUERY);
    return values.getOrDefault(Field.METHOD, "GET")
        + " "
        + target
        + (query == null || target.contains("?") ? "" : "?" + query);
  }

  private static boolean isStatus(String text) {
    return text.length() <= 3 && text.chars().allMatch(c -> c >= '0' && c <= '9');
  }
}
