package dev.levee.cli.accesslog;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What one named value of a line means.
 *
 * @param rank of two columns for one field, the lower is used
 * @param header the lower-case name, if the field is a request or response header
 */
record LogColumn(LogField field, int rank, String header) {
  static final LogColumn IGNORED = of(LogField.IGNORED);

  // As nginx, Traefik and the W3C format name headers. Traefik's have a capital, unlike request_id.
  private static final Pattern REQUEST_HEADER =
      Pattern.compile("(?:http_|request_(?=[A-Z])|cs\\()([\\w-]+)\\)?");
  private static final Pattern RESPONSE_HEADER =
      Pattern.compile("(?:sent_http_|upstream_http_|downstream_(?=[A-Z])|sc\\()([\\w-]+)\\)?");

  static LogColumn of(LogField field) {
    return new LogColumn(field, 0, "");
  }

  /** The meaning of a JSON member, a W3C column or an nginx variable. */
  static LogColumn named(String name) {
    String plain = name.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "");
    for (LogField field : LogField.values()) {
      int rank = field.rank(plain);
      if (rank >= 0) {
        return new LogColumn(field, rank, "");
      }
    }
    Matcher request = REQUEST_HEADER.matcher(name);
    if (request.matches()) {
      return header(LogField.REQUEST_HEADER, request.group(1).replace('_', '-'));
    }
    Matcher response = RESPONSE_HEADER.matcher(name);
    return response.matches()
        ? header(LogField.RESPONSE_HEADER, response.group(1).replace('_', '-'))
        : IGNORED;
  }

  static LogColumn header(LogField side, String name) {
    return new LogColumn(side, 0, name.toLowerCase(Locale.ROOT));
  }

  /** Whether this can stand for the client in a log that leaves out the peer's address. */
  boolean forwardsClient() {
    return field == LogField.FORWARDED
        || (field == LogField.REQUEST_HEADER && LogValues.CLIENT_HEADERS.contains(header));
  }
}
