package dev.levee.cli.replay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.cli.Run;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressRange;
import dev.levee.fixture.TestData;
import io.vertx.core.json.JsonObject;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReplayCommandTest {
  private static final String CLIENT = "203.0.113.7";
  private static final Instant START = Instant.parse("2025-01-29T12:00:00Z");

  @TempDir Path folder;

  private static String line(String client, long second, String request, int status) {
    return client
        + " - - ["
        + START.plusSeconds(second)
        + "] \""
        + request
        + " HTTP/1.1\" "
        + status
        + " 1 \"-\" \"caf\u00e9\"\n";
  }

  private static String lines(int count, IntFunction<String> line) {
    return IntStream.range(0, count).mapToObj(line).collect(Collectors.joining());
  }

  private static String scan(String client, int from, int count) {
    return lines(count, n -> line(client, from + n, "GET /word" + (from + n), 404));
  }

  private String file(byte[] content) throws IOException {
    return Files.write(Files.createTempFile(folder, "", ".log"), content).toString();
  }

  private String file(String content) throws IOException {
    return file(content.getBytes(UTF_8));
  }

  private static byte[] gzip(String text) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(bytes)) {
      out.write(text.getBytes(UTF_8));
    }
    return bytes.toByteArray();
  }

  private static JsonObject json(String... arguments) {
    Run run =
        Run.levee(
            Stream.concat(Stream.of("replay", "--json"), Stream.of(arguments))
                .toArray(String[]::new));
    assertThat(run.status()).as(run.err()).isZero();
    return new JsonObject(run.out());
  }

  private static List<String> targets(JsonObject result) {
    return result.getJsonArray("attacks").stream()
        .map(attack -> ((JsonObject) attack).getString("target"))
        .toList();
  }

  @Test
  void printsTheContractsJson() throws IOException {
    String expected =
        """
        {"lines": 11, "skipped": 1, "limited": 0, "attacks": [
          {"time": "2025-01-29T12:00:09Z", "service": "default", "scenario": "scanning", "action": "block",
           "target": "203.0.113.7", "until": "2025-01-29T12:30:09Z", "enforced": true, "passable": true,
           "reason": "10 missing paths within 1m (/word7, /word8, /word9)",
           "evidence": {"paths": 10, "window": "1m", "examples": ["/word7", "/word8", "/word9"]}}]}""";
    assertThat(json(file(scan(CLIENT, 0, 10) + "\n203.0.113.7 - - [20")))
        .isEqualTo(new JsonObject(expected));
  }

  @Test
  void tellsWhoWouldBeLimitedOrBlockedAndWhy() throws IOException {
    String log = file("junk\u001b[2J\n" + lines(130, n -> line(CLIENT, n / 10, "GET /", 200)));
    Run run = Run.levee("replay", log, "--config", file("limits: [{ name: all, rate: 5/1m }]"));
    assertThat(run.out())
        .contains("Read 131 lines, from 2025-01-29 12:00:00 to 2025-01-29 12:00:12 UTC")
        .contains(
            "2025-01-29 12:00:10  block 203.0.113.7 for 10m  hammering", "100 refusals within 1m")
        .contains("Blocked: 25 requests of 1 client", "Limited: 125 requests of 1 client")
        .containsPattern("203.0.113.7 +125  all");
    assertThat(run.err()).contains("skipped 1 line", log + ":1: junk\\u001b[2J");
  }

  @Test
  void takesLogsAsPeopleSaveThem() throws IOException {
    String log = scan(CLIENT, 0, 10);
    ByteArrayOutputStream members = new ByteArrayOutputStream();
    members.write(gzip(scan(CLIENT, 0, 4)));
    members.write(gzip(scan(CLIENT, 4, 6)));
    JsonObject plain = json(file(log));
    for (byte[] saved :
        List.of(
            members.toByteArray(),
            ("\ufeff" + log.replace("\n", "\r\n") + "\u001a").getBytes(UTF_8),
            log.replace('\n', '\r').strip().getBytes(ISO_8859_1),
            ("\ufeff" + log).getBytes(StandardCharsets.UTF_16LE),
            log.getBytes(StandardCharsets.UTF_16BE),
            ("\0".repeat(1 << 20) + log).getBytes(UTF_8),
            log.replace("caf", "x".repeat(300_000)).getBytes(UTF_8))) {
      assertThat(json(file(saved))).isEqualTo(plain);
    }
  }

  @Test
  void readsStandardInput() throws IOException {
    InputStream usual = System.in;
    System.setIn(new ByteArrayInputStream(gzip(scan(CLIENT, 0, 10))));
    try {
      assertThat(targets(json("-"))).containsExactly(CLIENT);
    } finally {
      System.setIn(usual);
    }
  }

  @Test
  void keepsWhatACutArchiveHolds() throws IOException {
    byte[] whole = gzip(scan(CLIENT, 0, 5000));
    Run run = Run.levee("replay", file(Arrays.copyOf(whole, whole.length / 2)));
    assertThat(run.out()).contains("block " + CLIENT);
    assertThat(run.err()).contains("is damaged or cut short after line");
  }

  @Test
  void sortsLinesAndMergesFiles() throws IOException {
    String backwards = lines(10, n -> line(CLIENT, 9 - n, "GET /word" + (9 - n), 404));
    JsonObject sorted = json(file(scan(CLIENT, 0, 10)));
    assertThat(json(file(backwards))).isEqualTo(sorted);
    assertThat(json(file(scan(CLIENT, 5, 5)), file(scan(CLIENT, 0, 5)))).isEqualTo(sorted);
  }

  @Test
  void filesJoinedOutOfOrderKeepTheirOwnPace() throws IOException {
    String today = line("203.0.114.1", 86_400, "GET /", 200);
    String slow = lines(40, n -> line("203.0.115.1", 300L * n, "GET /gone" + n, 404));
    Run run = Run.levee("replay", "--json", file(today + slow + scan(CLIENT, 20_000, 10)));
    assertThat(targets(new JsonObject(run.out()))).containsExactly(CLIENT);
    assertThat(run.err()).contains("time goes back 1 time");
  }

  @Test
  void hostNamesAreClientsOfTheirOwn() throws IOException {
    String log =
        lines(5, n -> scan("pc" + n + ".example.net", 0, 10))
            + scan("localhost", 0, 10)
            + scan("-", 0, 10);
    assertThat(targets(json(file(log))))
        .hasSize(5)
        .allMatch(target -> target.matches("pc[0-4].example.net"));
  }

  @Test
  void anUnlistedLoadBalancerIsNotBlockedAndEarnsAWarning() throws IOException {
    String log = file(scan("10.0.0.2", 0, 300).replace("\n", " \"" + CLIENT + "\"\n"));
    Run run = Run.levee("replay", log);
    assertThat(run.out()).contains("No attacks.");
    assertThat(run.err()).contains("10.0.0.2 carries most of the traffic");

    Path ranges = Path.of(file("10.0.0.0/24"));
    run =
        Run.levee(
            "replay",
            log,
            "--config",
            file("clients: { trusted_proxies: [{ file: " + ranges.getFileName() + " }] }"));
    assertThat(run.out()).contains("block " + CLIENT);
    assertThat(run.err()).isEmpty();
  }

  @Test
  void aBlockedClientThatKeepsPollingIsFreeOnTime() throws IOException {
    Run run =
        Run.levee(
            "replay",
            file(
                scan(CLIENT, 0, 10)
                    + lines(
                        1900,
                        n ->
                            line(
                                CLIENT,
                                10 + n,
                                n < 1700 ? "GET /more" + n : "GET /",
                                n < 1700 ? 404 : 200))));
    assertThat(run.out()).contains("1 attack:", "Blocked: 1,799 requests");
  }

  @Test
  void thirtyPeopleBehindOneAddressMeetTheLimitAndNoBlock() throws IOException {
    String log =
        lines(60, n -> line(CLIENT, n, "POST /login?user=u" + n / 2, n % 2 == 0 ? 401 : 200));
    JsonObject result =
        json(
            file(log),
            "--config",
            file(
                "tiers: [{ name: login, match: POST /login, login: { account: query.user }, limits: [5/1m per ip] }]"));
    assertThat(result.getLong("limited")).isEqualTo(55);
    assertThat(targets(result)).isEmpty();
  }

  @Test
  void queuedRequestsWaitByTheLogsClock() throws IOException {
    String log = file(lines(5, n -> line(CLIENT, 0, "GET /", 200)));
    assertThat(
            json(log, "--config", file("limits: [{ rate: 1/s, queue: { size: 2, wait: 5s } }]"))
                .getLong("limited"))
        .isEqualTo(2);
  }

  @Test
  void observeModeBlocksNothing() throws IOException {
    Run run =
        Run.levee(
            "replay", file(scan(CLIENT, 0, 50)), "--config", file("detector: { mode: observe }"));
    assertThat(run.out())
        .contains("1 attack:", "scanning (not enforced)")
        .doesNotContain("Blocked");
  }

  @Test
  void badInputGetsOneClearLine() throws IOException {
    assertThat(Run.levee("replay", "absent.log"))
        .isEqualTo(new Run(2, "", "levee: cannot read absent.log: no such file\n"));
    assertThat(Run.levee("replay", folder.toString()).err()).contains("it is a folder");
    assertThat(Run.levee("replay", file("BZh91AY")).err()).contains("bzcat FILE | levee replay -");
    Run prose = Run.levee("replay", file("Dear diary\n"));
    assertThat(prose.status()).isEqualTo(1);
    assertThat(prose.err())
        .contains("no line is in the common or combined format", ":1: Dear diary");
    assertThat(json(file("")).getLong("lines")).isZero();
  }

  @Test
  void readsEveryLineOfTheSampleOfFormats() {
    Run run = Run.levee("replay", TestData.outside("logs/formats.log").toString());
    assertThat(run.out()).contains("13 requests, 0 with no HTTP request, 0 skipped");
  }

  @Test
  void readsALogByTheFormatThatIsGiven() throws IOException {
    String log = file(lines(10, n -> "404;/word" + n + ";" + CLIENT + ";173815230" + n + "\n"));
    assertThat(targets(json(log, "--log-format", "$status;$uri;$remote_addr;$msec")))
        .containsExactly(CLIENT);
    assertThat(Run.levee("replay", log).err()).contains("describe the format with --log-format");
    assertThat(Run.levee("replay", log, "--log-format", "%h %t %r").status()).isEqualTo(2);
    assertThat(Run.levee("replay", file(scan(CLIENT, 0, 1)), "--log-format", "%h;%t;%r;%s").err())
        .contains("no line fits --log-format %h;%t;%r;%s");
  }

  @Test
  void aRequestWithNoAnswerMeetsLimitsAndIsNoMiss() throws IOException {
    String log = file(lines(20, n -> line(CLIENT, n, "GET /word" + n, 0)));
    JsonObject result = json(log, "--config", file("limits: [15/1m]"));
    assertThat(result.getLong("limited")).isEqualTo(5);
    assertThat(targets(result)).isEmpty();
  }

  @Test
  void realLogsLoseTheirAbusersAndKeepTheirInnocents() throws IOException {
    JsonObject labels = new JsonObject(Files.readString(TestData.outside("logs/labels.json")));
    int caught = 0;
    for (String name : labels.fieldNames()) {
      List<AddressRange> blocks =
          targets(json(TestData.outside("logs/" + name).toString())).stream()
              .map(AddressRange::parse)
              .toList();
      Predicate<Object> blocked =
          client ->
              blocks.stream().anyMatch(range -> range.contains(Address.parse(client.toString())));
      assertThat(labels.getJsonObject(name).getJsonArray("innocent"))
          .isNotEmpty()
          .noneMatch(blocked);
      caught +=
          (int) labels.getJsonObject(name).getJsonArray("abusive").stream().filter(blocked).count();
    }
    assertThat(caught).isGreaterThanOrEqualTo(11);
  }

  @Test
  void aLimitOnXmlRpcHoldsSevenGuessersAndBlocksTheFourFastest() throws IOException {
    String log = TestData.outside("logs/wordpress-2025.log").toString();
    Run run =
        Run.levee(
            "replay",
            log,
            "--config",
            file("tiers: [{ name: xmlrpc, match: POST /xmlrpc.php, limits: [5/1m per ip] }]"));
    assertThat(run.out())
        .containsPattern("Limited: [0-9,]+ requests of 7 clients")
        .contains("wordpress_guessing")
        .doesNotContain("login_flood");
    assertThat(run.out().lines().filter(line -> line.endsWith(" for 10m  hammering"))).hasSize(4);
  }
}
