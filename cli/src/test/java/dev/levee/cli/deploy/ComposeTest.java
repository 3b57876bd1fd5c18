package dev.levee.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.levee.fixture.TestData;
import java.net.URI;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ComposeTest {
  private static final String EACH = "dev.levee.cli.deploy.Compose#names";
  private static final String PINNED = "[a-z/]+:(v?\\d+\\.\\d+\\.\\d+\\S*|[a-z]+-\\d{8})";

  @Test
  void fitsTheComposeSchema() {
    JsonNode schema = Documents.schema("compose/compose-spec.json");
    assertThat(Documents.violations(schema, Compose.FILE)).isEmpty();

    JsonNode misspelt = Compose.FILE.deepCopy();
    misspelt.withObject("/services/redis").put("imgae", "redis");
    assertThat(Documents.violations(schema, misspelt)).isNotEmpty();
  }

  @ParameterizedTest
  @MethodSource(EACH)
  void eachServiceIsPinnedCheckedAndPublishedOnLoopbackOnly(String name) {
    JsonNode service = Compose.service(name);
    if (service.has("build")) {
      assertThat(service.at("/build/dockerfile").asText()).isEqualTo("deploy/Dockerfile");
      assertThat(Image.of(service.at("/build/target").asText()).user()).isNotEqualTo("0");
    } else {
      assertThat(service.get("image").asText()).matches(PINNED);
    }
    if (!service.has("profiles")) {
      assertThat(Compose.healthCheck(name)).isNotEmpty();
    }
    for (String port : Documents.strings(service.path("ports"))) {
      assertThat(port).matches("127\\.0\\.0\\.1:\\d+:\\d+");
      if (service.has("command")) {
        assertThat(service.get("command").toString())
            .contains("0.0.0.0" + port.substring(port.lastIndexOf(':')));
      }
    }
    assertThat(Compose.names())
        .containsAll(service.path("depends_on").propertyStream().map(Map.Entry::getKey).toList());
  }

  @ParameterizedTest
  @MethodSource(EACH)
  void eachLastingServiceRestartsAndKeepsItsNetworkWhenAnotherDoes(String name) {
    JsonNode service = Compose.service(name);
    assertThat(service.path("restart").asText("no"))
        .isEqualTo(service.has("profiles") ? "no" : "unless-stopped");
    assertThat(service.has("network_mode")).as("shares another's network").isFalse();
  }

  @ParameterizedTest
  @CsvSource({"shop-1, sidecar-1", "shop-2, sidecar-2"})
  void onlyItsSidecarReachesAnApp(String app, String sidecar) {
    assertThat(Compose.names())
        .filteredOn(name -> !Collections.disjoint(Compose.networks(name), Compose.networks(app)))
        .containsExactlyInAnyOrder(app, sidecar);
    assertThat(Compose.service(app).has("ports")).isFalse();
    assertThat(Compose.spec(sidecar).command())
        .containsSequence("--upstream", "http://" + app + ":3000");
    assertThat(Compose.networks(sidecar)).contains("default");
  }

  @Test
  void theBuildContextNamesEachModuleAsBuildahNeeds() {
    List<String> lines = Documents.text(TestData.project(".dockerignore")).lines().toList();
    assertThat(lines).noneMatch(line -> line.startsWith("!") && line.contains("*"));
    assertThat(
            Pattern.compile("<module>(.*?)<")
                .matcher(Documents.text(TestData.project("pom.xml")))
                .results()
                .map(module -> "!" + module.group(1)))
        .isNotEmpty()
        .allSatisfy(
            module -> assertThat(lines).contains(module + "/pom.xml", module + "/src/main"));
  }

  @Test
  void theDockerfileStartsFromPinnedImages() {
    assertThat(
            Documents.text(TestData.project("deploy/Dockerfile"))
                .lines()
                .filter(line -> line.startsWith("FROM ") && !line.startsWith("FROM base ")))
        .isNotEmpty()
        .allMatch(line -> line.matches("FROM " + PINNED + " AS \\w+"));
  }

  @Test
  void theBuildContextHoldsTheDocThatTheDetectorServes() {
    // Maven passes over a resource that is missing, so the image would lack it and no build would
    // fail.
    String doc =
        Documents.text(TestData.project("detector/pom.xml"))
            .replaceFirst("(?s).*\\.\\./docs<.*?<include>(.*?)<.*", "docs/$1");
    assertThat(Documents.text(TestData.project(".dockerignore")).lines()).contains("!" + doc);
  }

  @Test
  void oneBrokerCanHoldTheDetectorsTransactions() {
    // ComposeIT cannot tell, since the embedded broker has these as its defaults.
    assertThat(Compose.environment("kafka"))
        .containsEntry("KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR", "1")
        .containsEntry("KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR", "1")
        .containsEntry("KAFKA_TRANSACTION_STATE_LOG_MIN_ISR", "1");
  }

  @Test
  void grafanaFindsItsDashboardsAndPrometheus() {
    Map<String, Map<String, String>> mounts = Compose.mounts("grafana");
    JsonNode provider =
        Documents.yamlDocuments(
                mounts.get("/etc/grafana/provisioning/dashboards").get("levee.yaml"))
            .get(0);
    String folder = provider.at("/providers/0/options/path").asText();
    assertThat(mounts.get(folder).keySet().stream().map(file -> folder + "/" + file))
        .hasSize(3)
        .contains(Compose.environment("grafana").get("GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"));

    JsonNode source =
        Documents.yamlDocuments(
                mounts.get("/etc/grafana/provisioning/datasources").get("prometheus.yaml"))
            .get(0)
            .at("/datasources/0");
    URI url = URI.create(source.get("url").asText());
    assertThat(Compose.spec(url.getHost()).command())
        .contains("--web.listen-address=0.0.0.0:" + url.getPort());
    assertThat(source.at("/jsonData/timeInterval"))
        .isEqualTo(
            Documents.yaml("dashboards/prometheus/prometheus.yaml").at("/global/scrape_interval"));
  }
}
