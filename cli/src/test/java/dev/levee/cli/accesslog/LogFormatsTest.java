package dev.levee.cli.accesslog;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class LogFormatsTest {
  private static final long TIME = Instant.parse("2025-01-29T12:05:07Z").toEpochMilli();
  private static final String HEAD = "203.0.113.7 - - [29/Jan/2025:12:05:07 +0000] ";

  private static LogEntry parse(String line) {
    return new LogFormats().parse(line);
  }

  static Stream<String> oneRequest() {
    return """
        203.0.113.7 - - [29/Jan/2025:12:05:07 +0000] "GET /a?b=1 HTTP/1.1" 404 12
        203.0.113.7 - ann lee [29/Jan/2025:07:05:07 -0500] "GET /a?b=1 HTTP/2.0" 404 - "-" "x [y] \\"z\\""
        203.0.113.7 id ann [29/JAN/2025:17:35:07.000 +05:30] "GET /a?b=1" 404 12
        shop.example:443 203.0.113.7 - - [2025-01-29T12:05:07+00:00] "GET /a?b=1 HTTP/1.1" 404 12 "-" "cut sho
        Jan 29 12:05:07 web nginx[7]: 203.0.113.7 - - [29/Jan/2025:12:05:07 +0000] "GET /a?b=1 HTTP/1.1" 404 12
        203.0.113.7 - - [29/Jan/2025:12:05:07] "GET /a?b=1 404 12
        203.0.113.7\t-\t-\t[29/Jan/2025:12:05:07 +0000]  "GET /a?b=1 HTTP/1.1"  404  12
        {"time_local":"29/Jan/2025:12:05:07 +0000","remote_addr":"203.0.113.7","request":"GET /a?b=1 HTTP/1.1","uri":"/index.php","status":"404","http_user_agent":"\\x22"}
        {"@timestamp":"2025-01-29T13:05:07+01:00","remoteAddr":"203.0.113.7","method":"GET","uri":"/a","args":"b=1","status":404,"upstream":{"status":200}}
        {"msec":"1738152307.000","remote_addr":"203.0.113.7","request_method":"GET","request_uri":"/a?b=1","status":404.0}
        {"level":"info","ts":1738152307.0001,"logger":"http.log.access","request":{"remote_ip":"10.0.0.1","client_ip":"203.0.113.7","method":"GET","host":"x","uri":"/a?b=1","headers":{"Status":["1"],"Accept":[]},"tls":{"version":772}},"status":404,"resp_headers":{"Date":["x"]}}
        {"ClientAddr":"10.0.0.1:5","ClientHost":"203.0.113.7","DownstreamStatus":404,"OriginStatus":0,"RequestMethod":"GET","RequestPath":"/a?b=1","StartUTC":"2025-01-29T12:05:07.000000001Z","time":"2025-01-29T12:09:00Z"}
        2025-01-29T12:05:08.1Z stdout F {"ts":1738152307000,"remote_addr":"203.0.113.7","request":"GET /a?b=1 HTTP/1.1","status":404}
        {"log":"203.0.113.7 - - [29/Jan/2025:12:05:07 +0000] \\"GET /a?b=1 HTTP/1.1\\" 404 12\\n","stream":"stdout"}
        """
        .lines();
  }

  @ParameterizedTest
  @MethodSource("oneRequest")
  void readsEveryFormat(String line) {
    assertThat(parse(line))
        .extracting(
            LogEntry::timeMillis,
            LogEntry::client,
            LogEntry::method,
            LogEntry::target,
            LogEntry::status)
        .containsExactly(TIME, "203.0.113.7", "GET", "/a?b=1", 404);
  }

  @ParameterizedTest
  @MethodSource("oneRequest")
  void survivesAnyCutOrChangedCharacter(String line) {
    LogFormats formats = new LogFormats();
    for (int at = 0; at < line.length(); at++) {
      for (String put : List.of("", " ", "\"", "[", "]", "{", "}", "\\", ",", "9", "\u00ff")) {
        for (String rest : List.of("", line.substring(at + 1))) {
          LogEntry entry = formats.parse(line.substring(0, at) + put + rest);
          if (entry != null) {
            assertThat(entry.client()).isNotEmpty();
            assertThat(entry.headers().get("x-forwarded-for")).isNotEqualTo("-");
          }
        }
      }
    }
  }

  static Stream<Arguments> oddRequests() {
    return Stream.of(
        Arguments.of("\"\\x16\\x03\\x01 \\x02\" 400 0", ""),
        Arguments.of("\"-\" 408 0", ""),
        Arguments.of("\"\" 400 0", ""),
        Arguments.of("\"OPTIONS * HTTP/1.0\" 200 0", "*"),
        Arguments.of("\"GET http://a.example/%zz HTTP/1.1\" 200 0", "http://a.example/%zz"),
        Arguments.of("\"GET /a b\"c HTTP/1.0\" 200 0", "/a b\"c"),
        Arguments.of(
            "\"GET /caf\\xc3\\xa9\\\" 200 x HTTP/1.0\" 404 0", "/caf\u00c3\u00a9\" 200 x"));
  }

  @ParameterizedTest
  @MethodSource("oddRequests")
  void copesWithWhatClientsSend(String rest, String target) {
    assertThat(parse(HEAD + rest).target()).isEqualTo(target);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        HEAD + "\"GET /a HTT",
        HEAD + "\"GET /a HTTP/1.1\" 20",
        "1.2.3.4 - - [01/02/2025:12:05:07 +0000] \"GET /\" 200 1",
        "1.2.3.4 - - [31/Feb/2025:12:05:07 +0000] \"GET /\" 200 1",
        "{\"level\":\"info\",\"msg\":\"started\"}"
      })
  void skipsWhatItWouldHaveToGuess(String line) {
    assertThat(parse(line)).isNull();
  }

  @Test
  void findsTheLoggedHeaders() {
    LogEntry.Headers headers =
        parse("shop.example " + HEAD + "\"GET / HTTP/1.1\" 200 1 \"-\" \"curl\" \"192.0.2.1\"")
            .headers();
    assertThat(Stream.of("host", "referer", "user-agent", "x-forwarded-for").map(headers::get))
        .containsExactly("shop.example", null, "curl", "192.0.2.1");
    assertThat(parse("192.0.2.1, " + HEAD + "\"GET /\" 200 1").headers().get("x-forwarded-for"))
        .startsWith("192.0.2.1");
  }
}
