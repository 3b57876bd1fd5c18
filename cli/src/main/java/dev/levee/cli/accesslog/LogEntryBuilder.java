package dev.levee.cli.accesslog;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Collects the values of one line, in any order, and makes an entry of them. */
final class LogEntryBuilder {
  private static final Pattern URL =
      Pattern.compile("(\\S+ )(?:https?|wss?)://([^/?\\s]*?)(?::80|:443)?(?=[/?\\s]|$)/?");
  private static final Map<LogField, String> HEADER_FIELDS =
      Map.of(
          LogField.HOST, "host",
          LogField.AGENT, "user-agent",
          LogField.REFERER, "referer",
          LogField.FORWARDED, "x-forwarded-for");

  private final Map<LogField, String> values = new EnumMap<>(LogField.class);
  private final Map<LogField, Integer> ranks = new EnumMap<>(LogField.class);
  private final Map<String, String> headers = new HashMap<>();
  private final Map<String, List<String>> responseHeaders = new HashMap<>();
  private boolean mentionsClient;

  void put(LogColumn column, String written) {
    LogField field = column.field();
    String value = written.trim();
    mentionsClient |= field == LogField.CLIENT || column.forwardsClient();
    if (value.isEmpty() || field == LogField.IGNORED) {
      return;
    }
    if (value.equals("-")) {
      if (field == LogField.STATUS) {
        values.putIfAbsent(field, value);
      }
    } else if (field == LogField.REQUEST_HEADER) {
      String separator = column.header().equals("cookie") ? "; " : ", ";
      headers.merge(column.header(), value, (first, next) -> first + separator + next);
    } else if (field == LogField.RESPONSE_HEADER) {
      responseHeaders.computeIfAbsent(column.header(), name -> new ArrayList<>(1)).add(value);
    } else if (column.rank() < ranks.getOrDefault(field, Integer.MAX_VALUE)) {
      values.put(field, value);
      ranks.put(field, column.rank());
    }
  }

  @Nullable String get(LogField field) {
    return values.get(field);
  }

  /**
   * Null without a client, a time and a status.
   *
   * @param logsUrls whether the server logs a whole URL where the client sent only a path
   */
  @Nullable LogEntry build(LogTimes times, boolean logsUrls) {
    long timeMillis = timeMillis(times);
    int status = LogValues.status(values.getOrDefault(LogField.STATUS, ""));
    if (!mentionsClient || timeMillis == LogTimes.UNREADABLE || status == LogValues.NOT_A_STATUS) {
      return null;
    }
    if (values.containsKey(LogField.CLOUDFRONT)) {
      decodeCloudFront();
    }
    HEADER_FIELDS.forEach(
        (field, name) ->
            headers.compute(name, (key, logged) -> values.getOrDefault(field, logged)));
    String client = client();
    headers.compute("x-forwarded-for", (name, hops) -> LogValues.forwardedBy(client, hops));
    String type = values.get(LogField.CONTENT_TYPE);
    if (type != null) {
      responseHeaders.putIfAbsent("content-type", List.of(type));
    }
    String request = logsUrls ? moveHostToHeader(request()) : request();
    return LogEntry.of(timeMillis, client, request, status, headers::get)
        .with(
            values.get(LogField.USER),
            LogValues.size(values.getOrDefault(LogField.SIZE, "")),
            responseHeaders.isEmpty() ? Map.of() : responseHeaders);
  }

  private long timeMillis(LogTimes times) {
    String time = values.get(LogField.TIME);
    String date = values.get(LogField.DATE);
    if (time == null) {
      return times.millis(date == null ? timeFromParts() : date);
    }
    long millis = times.millis(time);
    return millis == LogTimes.UNREADABLE && date != null ? times.millis(date + " " + time) : millis;
  }

  private String timeFromParts() {
    String year = part(LogField.YEAR);
    String month = part(LogField.MONTH);
    String day = part(LogField.DAY);
    return (month.length() == 3 ? day + "/" + month + "/" + year : year + "-" + month + "-" + day)
        + (" " + part(LogField.HOUR) + ":" + part(LogField.MINUTE) + ":" + part(LogField.SECOND))
        + ("." + part(LogField.FRACTION) + part(LogField.ZONE));
  }

  private String part(LogField field) {
    return values.getOrDefault(field, "");
  }

  private void decodeCloudFront() {
    for (LogField field : List.of(LogField.TARGET, LogField.QUERY, LogField.REFERER)) {
      values.computeIfPresent(field, (key, value) -> LogValues.cloudFrontUrl(value));
    }
    for (LogField field : List.of(LogField.AGENT, LogField.FORWARDED, LogField.CONTENT_TYPE)) {
      values.computeIfPresent(field, (key, value) -> LogValues.cloudFrontText(value));
    }
  }

  /** Envoy's default format has no peer address, only the header that Envoy appended it to. */
  private String client() {
    String client = values.get(LogField.CLIENT);
    for (int i = 0; client == null && i < LogValues.CLIENT_HEADERS.size(); i++) {
      client = headers.get(LogValues.CLIENT_HEADERS.get(i));
    }
    if (client == null) {
      client = LogValues.lastHop(headers.getOrDefault("x-forwarded-for", ""));
    }
    return client.isEmpty() ? "-" : LogValues.client(client);
  }

  /** The whole request line is preferred, since nginx's {@code $uri} is the path after rewrites. */
  private String request() {
    String line = part(LogField.REQUEST);
    String target = line.startsWith("/") ? line : values.get(LogField.TARGET);
    if (target == null || (line.contains(" ") && !line.startsWith("/"))) {
      return line;
    }
    String query = part(LogField.QUERY);
    String mark = query.isEmpty() || query.startsWith("?") ? "" : "?";
    return values.getOrDefault(LogField.METHOD, "GET")
        + " "
        + (target.contains("?") ? target : target + mark + query);
  }

  private String moveHostToHeader(String request) {
    Matcher url = URL.matcher(request);
    if (!url.lookingAt()) {
      return request;
    }
    headers.putIfAbsent("host", url.group(2));
    return url.group(1) + "/" + request.substring(url.end());
  }
}
