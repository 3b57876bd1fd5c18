package dev.levee.cli.accesslog;

import dev.levee.core.http.PercentDecoder;
import dev.levee.core.net.Address;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads single values in the ways that servers write them. */
final class LogValues {
  static final int NOT_A_STATUS = -1;

  /** Headers in which a proxy names the client alone. */
  static final List<String> CLIENT_HEADERS =
      List.of("cf-connecting-ip", "true-client-ip", "x-real-ip");

  private static final Pattern HAPROXY_ESCAPE = Pattern.compile("#(\\p{XDigit}{2})");
  private static final Pattern ESCAPED_TWICE = Pattern.compile("%25(?=\\p{XDigit}{2})");

  private LogValues() {}

  /** For a request that got no answer, Traefik and Envoy write 0 or a dash, and HAProxy -1. */
  static int status(String written) {
    if (written.equals("-") || written.equals("-1")) {
      return LogEntry.NO_STATUS;
    }
    long number = size(written);
    return number < 0 || number > 999 ? NOT_A_STATUS : (int) number;
  }

  static long size(String written) {
    int start = written.startsWith("+") ? 1 : 0;
    int end = written.length() - (written.endsWith(".0") ? 2 : 0);
    for (int i = start; i < end; i++) {
      if (written.charAt(i) < '0' || written.charAt(i) > '9') {
        return LogEntry.NO_SIZE;
      }
    }
    return end <= start || end - start > 18
        ? LogEntry.NO_SIZE
        : Long.parseLong(written, start, end, 10);
  }

  /** An address without its port and brackets, or a host name as it is. */
  static String client(String written) {
    Address address = written.indexOf(':') < 0 ? null : address(written);
    return address == null ? written : address.toString();
  }

  static @Nullable Address address(String written) {
    return Address.parseHop(written, 0, written.length());
  }

  static String lastHop(String hops) {
    return hops.substring(hops.lastIndexOf(',') + 1).trim();
  }

  /**
   * {@code X-Forwarded-For} as the client sent it. A proxy may have appended the client before it
   * logged the header, which would make every client look like a proxy.
   */
  static @Nullable String forwardedBy(String client, @Nullable String hops) {
    if (hops == null || !client(lastHop(hops)).equals(client(client))) {
      return hops;
    }
    int comma = hops.lastIndexOf(',');
    return comma < 1 ? null : hops.substring(0, comma).trim();
  }

  /** Undoes the backslash escapes of nginx and Apache. */
  static String unescape(String text) {
    if (text.indexOf('\\') < 0) {
      return text;
    }
    StringBuilder plain = new StringBuilder(text.length());
    int i = 0;
    while (i < text.length()) {
      if (text.startsWith("\\x", i)
          && i + 3 < text.length()
          && HexFormat.isHexDigit(text.charAt(i + 2))
          && HexFormat.isHexDigit(text.charAt(i + 3))) {
        plain.append((char) HexFormat.fromHexDigits(text, i + 2, i + 4));
        i += 4;
      } else {
        i += text.startsWith("\\\"", i) || text.startsWith("\\\\", i) ? 1 : 0;
        plain.append(text.charAt(i++));
      }
    }
    return plain.toString();
  }

  /** Undoes HAProxy's escapes, such as {@code #22} for a quote. */
  static String unescapeHaproxy(String text) {
    return text.indexOf('#') < 0
        ? text
        : unescape(HAPROXY_ESCAPE.matcher(text.replace("\\", "\\\\")).replaceAll("\\\\x$1"));
  }

  /** CloudFront escapes the percent sign of an escape again. */
  static String cloudFrontUrl(String text) {
    return ESCAPED_TWICE.matcher(text).replaceAll("%");
  }

  static String cloudFrontText(String text) {
    return PercentDecoder.decode(cloudFrontUrl(text));
  }
}
