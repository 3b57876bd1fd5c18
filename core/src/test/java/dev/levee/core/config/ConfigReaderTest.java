package dev.levee.core.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.net.Address;
import dev.levee.core.rule.Limit;
import dev.levee.core.yaml.Diagnostic;
import dev.levee.core.yaml.Document;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigReaderTest {
  private static final String SAMPLE = "# café\nservice: shop\nlimits:\n  - 10/1m per ip\n";

  private static ConfigReader.Loaded load(byte[] content, Map<String, String> environment) {
    return ConfigReader.read(new Document("f", Path.of(""), content, environment));
  }

  private static String firstLimit(Config config) {
    Limit limit = config.rules().limits().get(0);
    return limit.allowances().all().get(0).describe() + " by " + limit.per();
  }

  @TestFactory
  Stream<DynamicTest> eachMistakeHasItsLineAndMessage() throws IOException {
    try (InputStream in = getClass().getResourceAsStream("/findings.txt")) {
      return Stream.of(new String(in.readAllBytes(), UTF_8).split("\n\n", -1))
          .skip(1)
          .map(text -> text.split("=> ", 2))
          .map(
              parts ->
                  DynamicTest.dynamicTest(
                      parts[1].strip(),
                      () -> {
                        ConfigReader.Loaded loaded = ConfigReader.read(Document.of("f", parts[0]));
                        assertThat(loaded.findings())
                            .singleElement()
                            .asString()
                            .startsWith("f:" + parts[1].strip());
                        assertThat(loaded.config() != null).isEqualTo(parts[1].contains("warning"));
                      }));
    }
  }

  @Test
  void oneMistakeHidesNoOther() {
    String text =
        "listen: x\nlimits:\n  - 1/x\n  - { rate: 1/s, penalty: 5 }\ntiers:\n  - { match: a, cost: b }\nredis: { timeout: 1, url: 'redis://r' }";
    assertThat(ConfigReader.read(Document.of("f", text)).findings())
        .extracting(Diagnostic::line)
        .containsExactly(1, 3, 4, 6, 6, 7);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "10/1m",
        "10 / minute",
        "10/min per IP",
        "10/60 s per ip",
        "10 per minute",
        "10 per minute per ip",
        "10/00:01:00",
        "10r/m",
        "10 requests per 1 Minute",
        "10/PT1M",
        "10\u00a0/\u00a01m",
        "{ Rate: 10/1M, PER: [IP] }"
      })
  void aLimitHasManySpellings(String limit) {
    assertThat(firstLimit(ConfigReader.parse("limits:\n  - " + limit)))
        .isEqualTo("10 per 1m, sliding by ip");
  }

  @ParameterizedTest
  @ValueSource(strings = {"ip, path", "path + ip", "ip and path", "[ip, path]"})
  void soHasAListOfSubjects(String subjects) {
    assertThat(firstLimit(ConfigReader.parse("limits:\n  - 5/15 min per " + subjects)))
        .isEqualTo("5 per 15m, sliding by ip + path");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "UTF-8",
        "UTF-16",
        "UTF-16LE",
        "UTF-16BE",
        "x-UTF-16LE-BOM",
        "UTF-32",
        "windows-1252"
      })
  void aFileIsReadAsItWasSaved(String encoding) {
    for (String lineEnd : List.of("\n", "\r\n", "\r")) {
      Config config =
          load(SAMPLE.replace("\n", lineEnd).getBytes(Charset.forName(encoding)), Map.of())
              .config();
      assertThat(config.service() + ": " + firstLimit(config))
          .isEqualTo("shop: 10 per 1m, sliding by ip");
    }
  }

  @Test
  void noBreakSpacesFromAWebPageAreSpaces() {
    assertThat(
            firstLimit(
                ConfigReader.parse(
                    "service: a\nlimits:\n  - rate: 10/1m\n    per: subnet"
                        .replace(' ', '\u00a0'))))
        .isEqualTo("10 per 1m, sliding by subnet");
  }

  @Test
  void aValueInALegacyCodePageIsNotGuessed() {
    assertThat(load("exempt: /café".getBytes(Charset.forName("windows-1252")), Map.of()).findings())
        .singleElement()
        .asString()
        .contains("save the file as UTF-8");
  }

  @ParameterizedTest
  @ValueSource(strings = {"001234567890123456789", "a: b #c", "${OTHER}", " [x] "})
  void aPasswordFromTheEnvironmentArrivesUnchanged(String password) {
    Config config =
        load(
                "redis: { url: 'redis://r', password: ${PASSWORD} }".getBytes(UTF_8),
                Map.of("PASSWORD", password))
            .config();
    assertThat(config.redis().login().password()).isEqualTo(password);
  }

  @Test
  void anUnquotedIpv6PrefixIsAnAddress() {
    assertThat(
            ConfigReader.parse("deny:\n  - 2001:db8::\n")
                .rules()
                .deny()
                .contains(Address.parse("2001:db8::")))
        .isTrue();
  }

  @Test
  void anEmptyHugeOrDeepFileIsRefused() {
    String laughs =
        "x-0: &a0 [1, 1]\n"
            + IntStream.range(1, 25)
                .mapToObj(i -> "x-%d: &a%d [*a%d, *a%d]\n".formatted(i, i, i - 1, i - 1))
                .collect(Collectors.joining());
    Map.of(
            "# nothing\n",
            "is empty",
            "#".repeat(Document.MAX_BYTES + 1),
            "larger than 4 MiB",
            "a: " + "[".repeat(10_000),
            "nested more than 30",
            laughs,
            "fewer aliases")
        .forEach(
            (text, message) ->
                assertThat(load(text.getBytes(UTF_8), Map.of()).findings())
                    .singleElement()
                    .asString()
                    .contains(message));
  }
}
