package dev.levee.cli.accesslog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.fixture.TestData;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the samples in log-formats.txt, whose first lines say how to add one. */
class ServerFormatsTest {
  private static final Instant TIME = Instant.parse("2025-01-29T12:05:07Z");
  private static final String FORMAT = "--log-format ";
  private static final List<String> HEADERS =
      List.of("host", "user-agent", "referer", "x-forwarded-for", "sec-fetch-site");

  static Stream<Arguments> samples() throws IOException {
    String text = Files.readString(TestData.project("cli/src/test/resources/log-formats.txt"));
    return Stream.of(text.split("\n\n"))
        .skip(1)
        .map(sample -> sample.lines().toList())
        .map(lines -> Arguments.of(lines.get(0), lines.subList(1, lines.size())));
  }

  private static LogFormats formats(List<String> lines) {
    return new LogFormats(
        lines.stream()
            .filter(line -> line.startsWith(FORMAT))
            .map(line -> new CustomFormat(line.substring(FORMAT.length())))
            .toArray(CustomFormat[]::new));
  }

  private static String describe(LogEntry entry) {
    if (entry == null) {
      return "skipped";
    }
    assertThat(entry.timeMillis() / 1000).isEqualTo(TIME.getEpochSecond());
    Map<String, Object> evidence = new TreeMap<>(entry.responseHeaders());
    HEADERS.forEach(name -> evidence.compute(name, (key, none) -> entry.headers().get(name)));
    evidence.compute("user", (key, none) -> entry.user());
    evidence.compute("size", (key, none) -> entry.size() == LogEntry.NO_SIZE ? null : entry.size());
    String request = entry.target().isEmpty() ? "-" : entry.method() + " " + entry.target();
    return entry.client() + " " + request + " " + entry.status() + " " + evidence;
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("samples")
  void readsWhatServersWrite(String name, List<String> lines) {
    LogFormats formats = formats(lines);
    List<String> read = new ArrayList<>();
    List<String> expected = new ArrayList<>();
    for (String line : lines) {
      if (line.startsWith("=> ")) {
        expected.add(line.substring(3));
      } else if (!line.startsWith(FORMAT) && !formats.readHeader(line)) {
        read.add(describe(formats.parse(line)));
      }
    }
    assertThat(read).isNotEmpty().containsExactlyElementsOf(expected);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("samples")
  void aLineThatIsCutIsSkippedOrKeepsItsTime(String name, List<String> lines) {
    LogFormats formats = formats(lines);
    for (String line : lines) {
      for (int end = formats.readHeader(line) ? 0 : line.length(); end > 0; end--) {
        LogEntry entry = formats.parse(line.substring(0, end));
        if (entry != null) {
          assertThat(entry.timeMillis() / 1000).isEqualTo(TIME.getEpochSecond());
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          - [] ""                              | put it in single quotes
          $time_local $request $status         | no client; add $remote_addr or %h
          %h %r %>s                            | no date and time
          %h %{%H:%M:%S}t %r %>s               | no date and time
          %h %{%D}t %r %>s                     | its time has %D
          $remote_addr $msec $status           | no request
          $remote_addr $msec $request          | no status
          """)
  void saysWhatAFormatLacks(String format, String message) {
    assertThatThrownBy(() -> new CustomFormat(format)).hasMessageContaining(message);
  }

  @Test
  void aConnectionToATcpPortIsNoFailedRequest() {
    String line = "2025-01-29T12:05:07Z lb 203.0.113.7:2817 10.0.0.1:22 0 0 0 - - 8 3 \"- - - \"";
    assertThat(new LogFormats().parse(line).method()).isEmpty();
  }

  @Test
  void givesUpOnALineThatWouldBacktrackForHours() {
    LogFormats formats =
        new LogFormats(new CustomFormat("$a $b $c $d $e $f $remote_addr $msec $request $status"));
    assertThat(formats.parse("x ".repeat(1000))).isNull();
  }
}
