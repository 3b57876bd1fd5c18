package dev.levee.cli.accesslog;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the lines of one log. It recognises the format of each line by itself, so files of
 * different servers can be joined.
 */
public final class LogFormats {
  private final List<CustomFormat> custom;
  private final CommonFormat common = new CommonFormat();
  private final JsonFormat json = new JsonFormat(this::parse);
  private final W3cFormat w3c = new W3cFormat();
  private final LogTimes times = new LogTimes();

  /** The one that read a line last comes first. */
  private final List<ProxyFormat> proxies = new ArrayList<>(List.of(ProxyFormat.values()));

  /**
   * @param custom formats to try before the built-in ones
   */
  public LogFormats(CustomFormat... custom) {
    this.custom = List.of(custom);
  }

  /** Whether the line is a header such as {@code #Fields}, which describes the lines after it. */
  public boolean readHeader(String line) {
    return w3c.readDirective(line);
  }

  /** Null if the line is no access log line. */
  public @Nullable LogEntry parse(String line) {
    for (CustomFormat format : custom) {
      LogEntry entry = format.parse(line, times);
      if (entry != null) {
        return entry;
      }
    }
    if (line.startsWith("{")) {
      return json.parse(line, 0);
    }
    LogEntry entry = w3c.parse(line);
    if (entry != null) {
      return entry;
    }
    // The common format takes any word for a host name, even a container's prefix on Envoy's line.
    LogEntry likely = common.parse(line);
    if (likely != null && LogValues.address(likely.client()) != null) {
      return likely;
    }
    entry = likely == null ? parsePrefixedJson(line) : null;
    entry = entry == null ? parseProxyFormat(line) : entry;
    return entry == null ? likely : entry;
  }

  /** Container runtimes, syslog and Caddy's console format put text before the JSON. */
  private @Nullable LogEntry parsePrefixedJson(String line) {
    int brace = line.indexOf("{\"");
    return brace < 0 ? null : json.parse(line, brace);
  }

  private @Nullable LogEntry parseProxyFormat(String line) {
    for (int i = 0; i < proxies.size(); i++) {
      LogEntry entry = proxies.get(i).parse(line, times);
      if (entry != null) {
        Collections.swap(proxies, 0, i);
        return entry;
      }
    }
    return null;
  }
}
