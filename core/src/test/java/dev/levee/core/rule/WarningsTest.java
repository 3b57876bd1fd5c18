package dev.levee.core.rule;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.ConfigReader;
import dev.levee.core.yaml.Diagnostic;
import dev.levee.core.yaml.Document;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Valid configs that do less than they seem to, and similar ones that deserve no warning. */
class WarningsTest {
  private static final String MONTHLY =
      "tiers: [{ name: api, match: /api/**, limits: [{ quota: 9/month }, 5/1m] }]";

  private static List<String> warnings(String yaml) {
    ConfigReader.Loaded loaded = ConfigReader.read(Document.of("f", yaml));
    assertThat(loaded.config()).as("%s", loaded.findings()).isNotNull();
    return loaded.findings().stream().map(Diagnostic::toString).toList();
  }

  private static List<String> resets(String before, String after) {
    return UsageResets.between(
        ConfigReader.parse(before).rules(), ConfigReader.parse(after).rules());
  }

  @ParameterizedTest
  @CsvSource({
    "/api/, write /api/** for a prefix",
    "GET /api/, drop the last slash",
    "/, write /** for a prefix",
    "/session(.:format), Rails' syntax",
    "/photos(/new), optional part",
    "/users/<int:id>, :id or {id}",
    "/files/*path, write **",
    "/users/\\d+, regular expression",
    "/login$, regular expression"
  })
  void aPatternInAnotherToolsSyntax(String pattern, String advice) {
    for (String place :
        List.of(
            "tiers: [{ match: '%s' }]",
            "filters: [{ match: '%s' }]", "limits: [{ rate: 1/s, when: ['%s'] }]")) {
      assertThat(warnings(place.formatted(pattern))).singleElement().asString().contains(advice);
    }
  }

  @Test
  void anExemptionKeepsItsLastSlash() {
    assertThat(warnings("exempt: { path: /static/ }"))
        .singleElement()
        .asString()
        .contains("path: { equals: /static/ }");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "GET /",
        "/api/**/",
        "/Products(*)",
        "/v1/things:batchGet",
        "/$batch",
        "/**/*.php",
        "/a/*"
      })
  void anUnusualPatternThatMeansWhatItSays(String pattern) {
    assertThat(warnings("tiers: [{ match: '" + pattern + "' }]")).isEmpty();
  }

  private static List<String> withBackstop(String limit, String tier) {
    return warnings(
        "limits: [%s]\ntiers: [{ match: /api/**, %slimits: [5/1m per header.X-Id] }]"
            .formatted(limit, tier));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{ rate: 9/1m, when: /login }",
        "{ rate: 9/1m, when: POST /api/** }",
        "{ rate: 9/1m, when: { ip: 10.0.0.0/8 } }",
        "{ rate: 9/1m, when: { authenticated: true } }",
        "{ rate: 9/1m, unless: /api/** }",
        "{ rate: 9/1m, unless: { header: X-Id } }",
        "{ rate: 9/1m, unless: { authenticated: false } }",
        "{ rate: { default: unlimited, pro: 9/1m } }",
        "{ rate: 9/1m, distinct: path }",
        "{ concurrent: 9 }"
      })
  void aLimitPerAddressThatCannotHoldMadeUpValues(String limit) {
    assertThat(withBackstop(limit, "")).singleElement().asString().contains("made-up value");
  }

  @Test
  void aTierThatIsFreeOfTheLimitPerAddress() {
    assertThat(withBackstop("9/1m", "cost: 0, ")).singleElement().asString().contains("made-up");
    assertThat(
            warnings(
                "limits: [{ name: all, rate: 9/1m }, 5/1m per query.id]\ntiers: [{ match: /a, limits: [{ name: all, rate: 9/1m, when: GET /a }] }]"))
        .singleElement()
        .asString()
        .contains("made-up");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "9/1m",
        "{ rate: 9/1m, when: /api/** }",
        "{ rate: 9/1m, when: { authenticated: false } }",
        "{ rate: 9/1m, unless: [/health, { ip: 10.0.0.0/8 }] }",
        "{ rate: 9/1m, distinct: header.X-Id }",
        "{ block_after: 9/1m, block_for: 1m }"
      })
  void aLimitPerAddressThatHoldsThem(String limit) {
    assertThat(withBackstop(limit, "")).isEmpty();
  }

  @Test
  void aLongQuotaWithNoName() {
    assertThat(warnings(MONTHLY)).singleElement().asString().contains("tier is renamed");
    assertThat(warnings("limits: [9/month]")).singleElement().asString().contains("has no name");
    assertThat(warnings("limits: [{ name: a, quota: 9/month }, { quota: 9/1h }]")).isEmpty();
  }

  @Test
  void aChangeThatResetsAQuota() {
    for (String changed :
        List.of(
            MONTHLY.replace("name: api", "name: v1"),
            MONTHLY.replace("9/month", "9/month, when: GET /**"),
            MONTHLY.replace("9/month", "9/month, per: subnet"),
            MONTHLY.replace("9/month", "9/month, name: monthly"))) {
      assertThat(resets(MONTHLY, changed))
          .singleElement()
          .asString()
          .contains("'api' (9 per calendar month, per ip)", "starts from zero");
    }
    String key = MONTHLY + "\nkeys: [{ name: a, key: k }]";
    assertThat(resets(key, key.replace("key: k", "key: k, reset_day: 5")))
        .singleElement()
        .asString()
        .contains("reset_day");
  }

  @Test
  void aChangeThatResetsNoQuota() {
    assertThat(resets(MONTHLY, MONTHLY.replace("9/month", "20/month").replace("5/1m", "5/2m")))
        .isEmpty();
    String named = MONTHLY.replace("9/month", "9/month, name: monthly");
    assertThat(resets(named, named.replace("name: api", "name: v1"))).isEmpty();
  }
}
