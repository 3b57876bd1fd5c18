package dev.levee.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.levee.fixture.TestData;
import dev.levee.fixture.Tools;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The chart, packaged into the user's chart that docs/deployment.md shows. */
class HelmTest {
  private static final String EVERYTHING =
      "--set=levee.networkPolicy.enabled=true,levee.monitoring.podMonitor=true,"
          + "levee.monitoring.alerts=true,levee.monitoring.dashboards=true";
  private static final String CHART = TestData.project("deploy/helm/levee").toString();

  @TempDir static Path folder;
  private static Manifests chart;
  private static Manifests kustomized;

  @BeforeAll
  static void render() throws IOException {
    Guide.write(folder, "blog/Chart.yaml", "blog/values.yaml", "blog/templates/deployment.yaml");
    succeed("package", CHART, "--destination=blog/charts");
    chart =
        template(
            EVERYTHING,
            "--set=levee.sidecar.image.repository=levee-sidecar",
            "--set=levee.detector.image.repository=levee-detector");
    kustomized = Manifests.build();
  }

  @Test
  void passesLint() {
    assertThat(succeed("lint", "--strict", CHART, EVERYTHING.replace("levee.", "")))
        .contains("0 chart(s) failed");
  }

  @Test
  void everyManifestFitsItsModel() throws IOException {
    KubernetesTest.assertEveryKindFitsItsModel(chart);
  }

  @ParameterizedTest
  @CsvSource({"blog, shop", "blog-levee-detector, levee-detector"})
  void leveesContainersAreThoseOfTheKustomizeComponents(String inChart, String inComponents) {
    assertThat(Manifests.containers(chart.pod(inChart)).get(0))
        .as("keep deploy/helm/levee/values.yaml equal to deploy/kubernetes")
        .isEqualTo(Manifests.containers(kustomized.pod(inComponents)).get(0));
  }

  @Test
  void thePackageHoldsTheAlertsAndEveryDashboard() {
    assertThat(chart.get("PrometheusRule", "blog-levee").get("spec"))
        .isEqualTo(Documents.yaml("dashboards/prometheus/alerts.yaml"));
    JsonNode dashboards = chart.get("ConfigMap", "blog-levee-dashboards");
    assertThat(dashboards.get("data").valueStream().map(JsonNode::asText))
        .containsExactlyInAnyOrderElementsOf(
            Documents.files(TestData.project("dashboards/grafana")).values());
    assertThat(dashboards.at("/metadata/labels/grafana_dashboard").textValue()).isEqualTo("1");
  }

  @ParameterizedTest
  @CsvSource({"sidecar, blog", "detector, blog-levee-detector"})
  void eachPodIsScrapedAsWithKustomize(String role, String deployment) {
    JsonNode monitor = chart.get("PodMonitor", "blog-levee-" + role).get("spec");
    assertThat(chart.pod(deployment).at("/metadata/labels").properties())
        .containsAll(monitor.at("/selector/matchLabels").properties());
    assertThat(monitor.get("podMetricsEndpoints"))
        .isEqualTo(kustomized.get("PodMonitor", "levee").at("/spec/podMetricsEndpoints"));
  }

  @Test
  void otherPortsReachTheArgumentsTheProbesAndThePolicy() {
    Manifests moved =
        template(EVERYTHING, "--set=levee.sidecar.port=15080,levee.sidecar.adminPort=15090");
    JsonNode sidecar = moved.pod("blog").at("/spec/initContainers/0");
    assertThat(Documents.strings(sidecar.get("args"))).contains("0.0.0.0:15080", "0.0.0.0:15090");
    assertThat(sidecar.findValuesAsText("port")).containsExactly("15090", "15090", "15090");
    assertThat(moved.get("NetworkPolicy", "blog-levee-sidecar").findValuesAsText("port"))
        .containsExactly("15080", "15090");
  }

  @ParameterizedTest
  @CsvSource({
    "levee.sidecar.prot=8081, prot",
    "levee.sidecar.port=9180, must differ",
    "levee.config=, `config` is empty",
    "levee.config=redis: redis://redis, the detector needs `kafka`",
    "levee.detector.apiOnly=true, for a config with no `kafka`"
  })
  void aMistakeInTheValuesIsNamed(String value, String message) {
    Tools.Result result = helm("template", "blog", "--kube-version=1.30.0", "--set=" + value);
    assertThat(result.status()).isNotZero();
    assertThat(result.output()).contains(message);
  }

  private static Manifests template(String... flags) {
    List<String> command = List.of("template", "blog", "./blog", "--kube-version=1.30.0");
    String output =
        succeed(Stream.concat(command.stream(), Stream.of(flags)).toArray(String[]::new));
    // Any warning comes before the first document.
    return new Manifests(Documents.yamlDocuments(output.substring(output.indexOf("---\n"))));
  }

  private static String succeed(String... arguments) {
    Tools.Result result = helm(arguments);
    assertThat(result.status()).as(result.output()).isZero();
    return result.output();
  }

  private static Tools.Result helm(String... arguments) {
    ProcessBuilder command = new ProcessBuilder(Tools.require("helm").toString());
    command.command().addAll(List.of(arguments));
    command.environment().clear();
    command.environment().put("HOME", folder.toString());
    return Tools.run(command.directory(folder.toFile()));
  }
}
