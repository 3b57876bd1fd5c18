package dev.levee.cli.accesslog;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The W3C extended format of IIS and CloudFront, in which a {@code #Fields} line names the columns.
 * Lines that were cut out of their file are tried with each server's default columns.
 */
final class W3cFormat {
  private static final Pattern DIRECTIVE =
      Pattern.compile("(?i)#(?:Fields|Version|Software|Date|Start-Date|End-Date|Remark):");
  private static final String FIELDS = "#Fields:";
  private static final Pattern STARTS_WITH_DATE = Pattern.compile("\\d{4}-\\d\\d-\\d\\d[ \\t]");
  private static final List<LogColumn> IIS =
      columns(
          "date time s-ip cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip"
              + " cs(User-Agent) cs(Referer) sc-status sc-substatus sc-win32-status time-taken");
  private static final List<LogColumn> CLOUDFRONT =
      columns(
          "date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status"
              + " cs(Referer) cs(User-Agent) cs-uri-query cs(Cookie) x-edge-result-type"
              + " x-edge-request-id x-host-header cs-protocol cs-bytes time-taken x-forwarded-for");

  private final LogTimes times = new LogTimes();
  private List<LogColumn> declared = List.of();

  /** Whether the line is a directive. If it names the columns, they hold for the lines after it. */
  boolean readDirective(String line) {
    if (!line.startsWith("#") || !DIRECTIVE.matcher(line).lookingAt()) {
      return false;
    }
    if (line.regionMatches(true, 0, FIELDS, 0, FIELDS.length())) {
      declared = columns(line.substring(FIELDS.length()).trim());
    }
    return true;
  }

  private static List<LogColumn> columns(String names) {
    return Stream.of(names.split("\\s+")).map(LogColumn::named).toList();
  }

  @Nullable LogEntry parse(String line) {
    if (declared.isEmpty() && !STARTS_WITH_DATE.matcher(line).lookingAt()) {
      return null;
    }
    boolean tabs = line.indexOf('\t') >= 0;
    List<String> values = tabs ? List.of(line.split("\t", -1)) : words(line);
    if (!declared.isEmpty()) {
      return values.size() == declared.size() ? entry(declared, values) : null;
    }
    if (tabs) {
      return entry(CLOUDFRONT, values);
    }
    return values.size() == IIS.size() ? entry(IIS, values) : null;
  }

  /** Splits at spaces. Some servers quote a value that holds spaces, and double its quotes. */
  private static List<String> words(String line) {
    List<String> words = new ArrayList<>();
    int at = 0;
    while (at < line.length()) {
      int close = line.charAt(at) == '"' ? closingQuote(line, at) : -1;
      int space = line.indexOf(' ', Math.max(at, close));
      int end = space < 0 ? line.length() : space;
      if (close > 0) {
        words.add(line.substring(at + 1, close).replace("\"\"", "\""));
      } else if (end > at) {
        words.add(line.substring(at, end));
      }
      at = end + 1;
    }
    return words;
  }

  private static int closingQuote(String line, int open) {
    int quote = line.indexOf('"', open + 1);
    while (quote >= 0 && line.startsWith("\"", quote + 1)) {
      quote = line.indexOf('"', quote + 2);
    }
    return quote + 1 == line.length() || line.startsWith("\" ", quote) ? quote : -1;
  }

  private @Nullable LogEntry entry(List<LogColumn> columns, List<String> values) {
    LogEntryBuilder entry = new LogEntryBuilder();
    for (int i = 0; i < Math.min(columns.size(), values.size()); i++) {
      LogField field = columns.get(i).field();
      String value = values.get(i);
      // IIS writes a plus for each space.
      boolean pluses =
          (field == LogField.AGENT || field == LogField.FORWARDED || field == LogField.USER)
              && !value.contains(" ")
              && !value.contains("%2");
      entry.put(columns.get(i), pluses ? value.replace('+', ' ') : value);
    }
    String client = entry.get(LogField.CLIENT);
    return client != null && LogValues.address(client) == null ? null : entry.build(times, true);
  }
}
