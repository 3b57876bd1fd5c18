package dev.levee.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.levee.fixture.Caller;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import dev.levee.runtime.ShutdownStack;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** One pod of each Deployment of the example, as local processes. */
class KubernetesIT {
  private static final String SECRET = "0123456789abcdef0123456789abcdef";
  private static final List<String> DEPLOYMENTS = List.of("levee-detector", "shop");
  private static final Network NETWORK = new Network();
  private static final ShutdownStack PARTS = new ShutdownStack();
  private static final Map<String, Container> CONTAINERS = new HashMap<>();

  @TempDir static Path folder;
  private static Manifests manifests;

  @BeforeAll
  @Timeout(300)
  static void applyAndAwaitEveryProbe() throws IOException {
    List.of("prometheus", "nginx").forEach(Tools::require);
    manifests = Manifests.build();
    start(prometheus());
    PARTS.start(() -> TestRedis.start(NETWORK.port("redis", 6379), "--requirepass", SECRET));
    PARTS.start(() -> TestKafka.start(NETWORK.port("kafka", 9092)));
    for (String deployment : DEPLOYMENTS) {
      for (JsonNode container : Manifests.containers(manifests.pod(deployment))) {
        Container running = start(manifests.spec(deployment, container, SECRET));
        for (JsonNode probe : container.findValues("httpGet")) {
          Caller kubelet = NETWORK.caller(deployment, probe.get("port").asInt());
          running.await(
              "the probe " + probe, () -> kubelet.status(probe.get("path").asText()) == 200);
        }
      }
    }
  }

  @AfterAll
  static void delete() {
    PARTS.close();
  }

  @Test
  void theMountedConfigPassesCheck() {
    Tools.Result check =
        CONTAINERS.get("detector").exec(List.of("levee", "check", "/etc/levee/levee.yaml"));
    assertThat(check.status()).as(check.output()).isZero();
    assertThat(check.output()).doesNotContain("warning");
  }

  @Test
  void aFirstRollOutReportsAGuesserAndRefusesNothing() {
    Caller shop = behind("shop");
    Caller sidecar = NETWORK.caller("shop", 9180);
    assertThat(shop.get("/").body()).startsWith("Hello");
    assertThat(Stream.generate(() -> shop.send("POST", "/login", "").join().statusCode()).limit(30))
        .containsOnly(401);
    assertThat(sidecar.metric("levee_refusals_total", "mode=\"shadow\"")).isPositive();
    Wait.until(
        "the detector reads the events",
        () -> behind("levee-detector").metric("levee_detector_events_total", "accepted") > 0);
    Wait.until(
        "Redis takes the secret's password", () -> sidecar.metric("levee_store_degraded") == 0);
  }

  @Test
  void theApiTakesTheSecretsToken() {
    Tools.Result blocks =
        CONTAINERS
            .get("detector")
            .exec(List.of("levee", "blocks", "--url", "http://127.0.0.1:9181"));
    assertThat(blocks.status()).as(blocks.output()).isZero();
  }

  @Test
  void theDashboardsFindBothPodsUnderLeveesOwnServiceName() {
    Instant start = Instant.now();
    Dashboard health = Dashboard.named("health.json");
    Wait.untilAsserted(
        () -> {
          Prometheus prometheus = Prometheus.since(NETWORK.caller("prometheus", 9090), start);
          assertThat(prometheus.variable(health.variables().get("namespace")))
              .containsExactly("shop");
          assertThat(prometheus.variable(health.variables().get("service")))
              .containsExactly("shop");
          assertThat(prometheus.variable(health.variables().get("instance")))
              .containsExactly("levee-detector-0", "shop-0");
          assertThat(health.panels())
              .filteredOn(panel -> !panel.get("type").asText().equals("timeseries"))
              .allSatisfy(
                  panel -> assertThat(prometheus.target(panel.at("/targets/0"))).isNotEmpty());
        });
  }

  /** What a Service sends its traffic to. It has the name of its Deployment. */
  private static Caller behind(String name) {
    JsonNode service = manifests.get("Service", name).get("spec");
    assertThat(manifests.pod(name).at("/metadata/labels").properties())
        .containsAll(service.get("selector").properties());
    return NETWORK.caller(name, service.at("/ports/0/targetPort").asInt());
  }

  /**
   * Scrapes as the Operator would for the PodMonitor, on a cluster that gives targets a {@code
   * service} label.
   */
  private static Container.Spec prometheus() {
    JsonNode monitor = manifests.get("PodMonitor", "levee").get("spec");
    JsonNode selector = monitor.at("/selector/matchExpressions/0");
    JsonNode endpoint = monitor.at("/podMetricsEndpoints/0");
    StringBuilder config =
        new StringBuilder(
            """
            scrape_configs:
              - job_name: shop/levee
                scrape_interval: 1s
                metrics_path: %s
                honor_labels: %s
                relabel_configs: [{ source_labels: %s, target_label: %s }]
                static_configs:
            """
                .formatted(
                    endpoint.get("path"),
                    endpoint.path("honorLabels").asBoolean(),
                    endpoint.at("/relabelings/0/sourceLabels"),
                    endpoint.at("/relabelings/0/targetLabel")));
    for (String deployment : DEPLOYMENTS) {
      JsonNode pod = manifests.pod(deployment);
      assertThat(selector.get("operator").asText()).isEqualTo("Exists");
      assertThat(pod.at("/metadata/labels").has(selector.get("key").asText())).isTrue();
      for (JsonNode port : pod.findParents("containerPort")) {
        if (port.get("name").equals(endpoint.get("port"))) {
          config.append(
              """
                    - targets: ["%1$s:%2$s"]
                      labels: { namespace: shop, service: of-kubernetes, __meta_kubernetes_pod_name: %1$s-0 }
              """
                  .formatted(deployment, port.get("containerPort")));
        }
      }
    }
    return new Container.Spec(
        "prometheus",
        "prometheus",
        null,
        Compose.spec("prometheus").command(),
        Map.of(),
        Map.of(
            "/etc/prometheus",
            Map.of("prometheus.yaml", config.toString()),
            "/prometheus",
            Map.of()));
  }

  private static Container start(Container.Spec spec) throws IOException {
    Container container = new Container(spec, NETWORK, folder);
    PARTS.onClose(container);
    CONTAINERS.put(spec.name(), container);
    container.start();
    return container;
  }
}
