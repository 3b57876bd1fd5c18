package dev.levee.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.levee.fixture.Caller;
import dev.levee.fixture.TestData;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The system of {@code compose.yaml} under its own attack profile, watched by a real Prometheus.
 */
class ComposeIT {
  private static final Set<String> LABELS_FROM_THE_CONFIG =
      Set.of("server", "tier", "rule", "scenario", "digest", "version");

  @TempDir static Path folder;
  private static ComposeStack stack;
  private static Map<String, Scrape> before;
  private static Map<String, Scrape> after;
  private static String played;
  private static Prometheus prometheus;

  @BeforeAll
  @Timeout(300)
  static void attack() throws IOException {
    List.of("prometheus", "nginx", "curl", "wget").forEach(Tools::require);
    stack = new ComposeStack(folder);
    stack.up();
    Instant start = Instant.now();
    Caller api = stack.network.caller("prometheus", 9090);
    before = scrapes();
    Wait.until(
        "each target has been scraped at rest",
        () -> Prometheus.since(api, start).instant("levee_build_info offset 1s").size() == 3);

    played =
        succeeds(
            "attack",
            Stream.concat(Stream.of("env", "PAUSE=0.05"), Compose.spec("attack").command().stream())
                .toList());
    succeeds(
        "detector",
        List.of("levee", "block", "203.0.113.99", "--for", "1h", "--url", "http://127.0.0.1:9181"));
    after = scrapes();
    for (String name : ComposeStack.LEVEE) {
      Files.writeString(
          stack.container(name).file("/etc/levee/levee.yaml"),
          "# edited\n",
          StandardOpenOption.APPEND);
    }
    Wait.until(
        "Prometheus has seen the last attack and the reloads",
        () -> {
          prometheus = Prometheus.since(api, start);
          return prometheus.instant("levee_config_reloads_total == 1").size() == 3
              && prometheus.instant("levee_tightening_factor < 1").size() == 3
              && !prometheus.instant("ALERTS{scenario=\"spread_flood\"}").isEmpty();
        });
  }

  @AfterAll
  static void down() {
    if (stack != null) {
      stack.close();
    }
  }

  @Test
  void theAttacksAreFoundAndEveryShopperIsServed() {
    assertThat(played.lines().filter(line -> line.contains("shoppers:")))
        .hasSize(6)
        .containsOnly("  shoppers: 300 x 200");
    assertThat(
            prometheus.variable(
                "label_values(ALERTS{alertname=\"LeveeAttackInProgress\", alertstate=\"firing\"}, scenario)"))
        .contains("hammering", "scanning", "credential_stuffing", "spread_flood");
    assertThat(stack.network.caller("sidecar-2", 8080).from("203.0.113.7").status("/"))
        .isEqualTo(403);
  }

  @Test
  void theMountedConfigPassesCheck() {
    assertThat(succeeds("detector", List.of("levee", "check", "/etc/levee/levee.yaml")))
        .doesNotContain("warning");
  }

  @Test
  void theHealthCheckFailsUnlessReadyzAnswers200() {
    Container sidecar = stack.container("sidecar-1");
    assertThat(sidecar.exec(List.of("levee-ready", "127.0.0.1:3000")).status())
        .as("the shop's 404")
        .isNotZero();
    assertThat(sidecar.exec(List.of("levee-ready", "127.0.0.1:9999")).status())
        .as("a closed port")
        .isNotZero();
  }

  @Test
  void theSidecarImageHoldsNoBrokerStreamsOrRedis() {
    assertThat(Image.of("sidecar").installation().resolve("lib").toFile().list())
        .anyMatch(jar -> jar.startsWith("kafka-clients"))
        .noneMatch(
            jar ->
                jar.matches(
                    "(kafka_|kafka-streams|kafka-server|scala|embedded-redis|levee-embedded).*"));
  }

  @ParameterizedTest
  @MethodSource("dev.levee.cli.deploy.Dashboard#all")
  void everyQueryReturnsData(Dashboard dashboard) {
    assertThat(dashboard.variables().values())
        .allSatisfy(query -> assertThat(prometheus.variable(query)).isNotEmpty());
    List<JsonNode> targets = new ArrayList<>(dashboard.annotations());
    dashboard.panels().forEach(panel -> panel.get("targets").forEach(targets::add));
    assertThat(targets).allSatisfy(target -> assertThat(prometheus.target(target)).isNotEmpty());
  }

  @Test
  void eachAttackIsMarkedOnTheTrafficOnce() {
    double marked =
        prometheus.target(Dashboard.named("traffic.json").annotations().get(0)).stream()
            .mapToDouble(Double::doubleValue)
            .sum();
    assertThat(prometheus.instant("sum(levee_attacks_total)")).containsExactly(marked);
  }

  @Test
  void everyMetricThatAnAlertOrAPanelNamesExists() {
    Stream<JsonNode> files =
        Stream.concat(
            Stream.of(Documents.yaml("dashboards/prometheus/alerts.yaml")),
            Dashboard.all().stream().map(Dashboard::json));
    assertThat(
            files
                .flatMap(file -> file.findValuesAsText("expr").stream())
                .flatMap(
                    query ->
                        Pattern.compile("levee_\\w+")
                            .matcher(query)
                            .results()
                            .map(MatchResult::group))
                .distinct())
        .isNotEmpty()
        .allSatisfy(metric -> assertThat(prometheus.instant(metric)).isNotEmpty());
  }

  @Test
  void trafficAddsNoSeries() {
    before.forEach(
        (name, scrape) ->
            assertThat(after.get(name).series()).as(name).hasSameElementsAs(scrape.series()));
  }

  @Test
  void theMonitoringPageListsEveryMetricAsItIsExported() {
    Scrape sidecar = before.get("sidecar-1");
    Scrape detector = before.get("detector");
    Scrape both = new Scrape(sidecar.text() + detector.text());
    Map<String, List<String>> rows =
        Documents.text(TestData.project("docs/monitoring.md"))
            .lines()
            .filter(line -> line.startsWith("| `levee_"))
            .map(line -> Stream.of(line.split("\\|")).skip(1).map(String::strip).toList())
            .collect(Collectors.toMap(row -> row.get(0).replace("`", ""), row -> row));
    Map<String, String> types = new HashMap<>(sidecar.types());
    types.putAll(detector.types());
    assertThat(rows.keySet())
        .as("the metrics in docs/monitoring.md")
        .hasSameElementsAs(types.keySet());
    rows.forEach(
        (metric, row) -> {
          String from =
              !detector.types().containsKey(metric)
                  ? "sidecar"
                  : sidecar.types().containsKey(metric) ? "both" : "detector";
          Map<String, Set<String>> labels = both.labels(metric);
          String names =
              labels.keySet().stream()
                  .map(name -> "`" + name + "`")
                  .collect(Collectors.joining(", "));
          assertThat(row.subList(1, 4)).as(metric).containsExactly(types.get(metric), from, names);
          labels.keySet().removeAll(LABELS_FROM_THE_CONFIG);
          labels.values().stream()
              .flatMap(Set::stream)
              .forEach(value -> assertThat(row.get(4)).as(metric).contains("`" + value + "`"));
        });
    assertThat(both.series()).allMatch(series -> series.contains("service=\"shop\""));
  }

  private static Map<String, Scrape> scrapes() {
    return ComposeStack.LEVEE.stream().collect(Collectors.toMap(name -> name, stack::scrape));
  }

  private static String succeeds(String service, List<String> command) {
    Tools.Result result = stack.container(service).exec(command);
    assertThat(result.status()).as(result.output()).isZero();
    return result.output();
  }
}
