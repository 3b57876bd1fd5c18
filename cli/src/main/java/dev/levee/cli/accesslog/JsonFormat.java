package dev.levee.cli.accesslog;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One JSON object a line. Some servers fix their names, and the users of others choose their own.
 * So a member is known by any of the names in {@link LogField}, at any depth.
 */
final class JsonFormat {
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(
              JsonReadFeature.ALLOW_UNESCAPED_CONTROL_CHARS, JsonReadFeature.ALLOW_TRAILING_COMMA)
          .build();
  private static final int MAX_SPELLINGS = 1000;
  private static final Set<String> REQUEST_HEADERS =
      Set.of("headers", "request_headers", "req_headers", "RequestHeaders");
  private static final Set<String> RESPONSE_HEADERS =
      Set.of("resp_headers", "response_headers", "ResponseHeaders");

  /** Objects whose members could be mistaken for the request's. */
  private static final Set<String> UNRELATED = Set.of("upstream", "tls", "Cookies");

  /** Caddy's error log repeats a request that its access log has too. */
  private static final Pattern CADDY_ERROR =
      Pattern.compile("(?:\\t|\"logger\": ?\")http\\.(?:log\\.error|handlers\\.)");

  private static final Pattern TIME_IN_PREFIX =
      Pattern.compile(
          "\\d{4}[-/]\\d\\d[-/]\\d\\d[ T]\\d\\d:\\d\\d:\\d\\d[.\\d]*(?:Z|[+-]\\d\\d:?\\d\\d)?"
              + "|\\b(?:\\d{10}\\.\\d+|\\d\\.\\d+e\\+09)\\b");

  private final Map<String, LogColumn> columns = new HashMap<>();
  private final LogTimes times = new LogTimes();
  private final Function<String, @Nullable LogEntry> unwrapped;

  /**
   * @param unwrapped reads a line that was found inside another
   */
  JsonFormat(Function<String, @Nullable LogEntry> unwrapped) {
    this.unwrapped = unwrapped;
  }

  /**
   * @param brace where the object starts. Caddy's console format has the time before it
   */
  @Nullable LogEntry parse(String line, int brace) {
    if (line.contains("http.") && CADDY_ERROR.matcher(line).find()) {
      return null;
    }
    String json = line.substring(brace);
    // Without escape=json, nginx writes \x22 where JSON has a longer form.
    String valid =
        json.contains("\\x")
            ? json.replaceAll("(?<!\\\\)\\\\x(?=\\p{XDigit}{2})", "\\\\u00")
            : json;
    LogEntryBuilder entry = new LogEntryBuilder();
    try (JsonParser parser = JSON.createParser(valid)) {
      parser.nextToken();
      readObject(parser, entry, LogField.REQUEST_HEADER);
    } catch (IOException malformed) {
      return null;
    }
    String wrapped = entry.get(LogField.WRAPPED);
    if (wrapped != null && entry.get(LogField.STATUS) == null) {
      return unwrapped.apply(wrapped);
    }
    if (entry.get(LogField.TIME) == null) {
      Matcher time = TIME_IN_PREFIX.matcher(line).region(0, brace);
      // The last time is the server's own; a container runtime may have put another before it.
      for (int rank = 0; time.find(); rank--) {
        entry.put(new LogColumn(LogField.TIME, rank, ""), time.group());
      }
    }
    // Only a request line shows whether the client itself sent a whole URL.
    return entry.build(times, entry.get(LogField.REQUEST) == null);
  }

  /**
   * @param side whose headers a member named "headers" holds
   */
  private void readObject(JsonParser parser, LogEntryBuilder entry, LogField side)
      throws IOException {
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      JsonToken token = parser.nextToken();
      if (token == JsonToken.START_OBJECT && !UNRELATED.contains(name)) {
        if (REQUEST_HEADERS.contains(name)) {
          readHeaders(parser, entry, side);
        } else if (RESPONSE_HEADERS.contains(name)) {
          readHeaders(parser, entry, LogField.RESPONSE_HEADER);
        } else {
          readObject(parser, entry, name.equals("response") ? LogField.RESPONSE_HEADER : side);
        }
      } else if (token.isStructStart()) {
        parser.skipChildren();
      } else {
        entry.put(column(name), token == JsonToken.VALUE_NULL ? "" : parser.getText());
      }
    }
  }

  private static void readHeaders(JsonParser parser, LogEntryBuilder entry, LogField side)
      throws IOException {
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      boolean list = parser.nextToken() == JsonToken.START_ARRAY;
      while (!list || parser.nextToken() != JsonToken.END_ARRAY) {
        if (parser.currentToken() == JsonToken.VALUE_STRING) {
          entry.put(LogColumn.header(side, name), parser.getText());
        }
        parser.skipChildren();
        if (!list) {
          break;
        }
      }
    }
  }

  private LogColumn column(String name) {
    LogColumn column = columns.get(name);
    if (column == null) {
      column = LogColumn.named(name);
      if (columns.size() < MAX_SPELLINGS) {
        columns.put(name, column);
      }
    }
    return column;
  }
}
