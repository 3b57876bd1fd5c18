package dev.levee.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.levee.fixture.TestData;
import dev.levee.fixture.Tools;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.openshift.api.model.monitoring.v1.PodMonitor;
import io.fabric8.openshift.api.model.monitoring.v1.PrometheusRule;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KubernetesTest {
  private static final Map<String, Class<?>> MODELS =
      Stream.<Class<?>>of(
              ConfigMap.class,
              Service.class,
              Deployment.class,
              NetworkPolicy.class,
              PodDisruptionBudget.class,
              PodMonitor.class,
              PrometheusRule.class)
          .collect(Collectors.toMap(HasMetadata::getKind, model -> model));

  /** The models keep unknown fields in a map. With that hidden, Jackson refuses them. */
  private static final ObjectMapper STRICT =
      JsonMapper.builder()
          .disable(MapperFeature.ALLOW_COERCION_OF_SCALARS)
          .annotationIntrospector(
              new JacksonAnnotationIntrospector() {
                @Override
                public Boolean hasAnySetter(Annotated member) {
                  return false;
                }
              })
          .build();

  private static Manifests manifests;

  @BeforeAll
  static void build() {
    manifests = Manifests.build();
  }

  @Test
  void everyManifestFitsItsModel() throws IOException {
    assertEveryKindFitsItsModel(manifests);
  }

  static void assertEveryKindFitsItsModel(Manifests manifests) throws IOException {
    assertThat(manifests.all().stream().map(manifest -> manifest.get("kind").asText()))
        .hasSameElementsAs(MODELS.keySet());
    for (JsonNode manifest : manifests.all()) {
      Class<?> model = MODELS.get(manifest.get("kind").asText());
      assertThat(manifest.get("apiVersion").asText()).isEqualTo(HasMetadata.getApiVersion(model));
      assertThat(STRICT.treeToValue(manifest, model)).isInstanceOf(model);
    }
  }

  @Test
  void theModelRefusesAMisspeltField() {
    JsonNode misspelt = manifests.get("Deployment", "shop").deepCopy();
    misspelt
        .withObject("/spec/template/spec/initContainers/0/securityContext")
        .put("readOnlyRoot", true);
    assertThatThrownBy(() -> STRICT.treeToValue(misspelt, Deployment.class))
        .hasMessageContaining("readOnlyRoot");
  }

  @ParameterizedTest
  @CsvSource({"shop, sidecar", "levee-detector, detector"})
  void leveesContainersAreConfinedProbedAndFollowTheirConfig(String deployment, String role) {
    JsonNode container = Manifests.containers(manifests.pod(deployment)).get(0);
    String version =
        Documents.text(TestData.project("pom.xml")).replaceFirst("(?s).*?<version>(.*?)<.*", "$1");
    assertThat(container.get("image").asText()).isEqualTo("levee-" + role + ":" + version);
    assertThat(container.at("/securityContext/runAsUser").asText())
        .isEqualTo(Image.of(role).user());
    assertThat(container.at("/securityContext/readOnlyRootFilesystem").asBoolean()).isTrue();
    assertThat(container.at("/resources/limits").has("memory")).isTrue();
    assertThat(container.findValues("httpGet")).hasSize(3);
    assertThat(container.findValues("subPath")).isEmpty();
    for (String port : container.findValuesAsText("containerPort")) {
      assertThat(Documents.strings(container.get("args"))).contains("0.0.0.0:" + port);
    }
  }

  @Test
  void trafficReachesTheAppThroughANativeSidecarOnly() {
    JsonNode pod = manifests.pod("shop");
    JsonNode sidecar = pod.at("/spec/initContainers/0");
    assertThat(sidecar.get("restartPolicy").asText()).isEqualTo("Always");
    JsonNode traffic = sidecar.at("/ports/0/containerPort");
    assertThat(manifests.get("Service", "shop").findValues("targetPort")).containsExactly(traffic);

    JsonNode policy = manifests.get("NetworkPolicy", "levee-sidecar").get("spec");
    assertThat(pod.at("/metadata/labels").properties())
        .containsAll(policy.at("/podSelector/matchLabels").properties());
    assertThat(policy.findValues("port")).hasSameElementsAs(sidecar.findValues("containerPort"));
    assertThat(
            policy
                .get("ingress")
                .valueStream()
                .filter(rule -> !rule.has("from"))
                .flatMap(rule -> rule.findValues("port").stream()))
        .containsExactly(traffic);
  }

  @Test
  void theSampleNeedsNoOperator() {
    assertThat(Manifests.build(TestData.project("deploy/kubernetes/example")).all())
        .isNotEmpty()
        .noneMatch(manifest -> manifest.get("apiVersion").asText().contains("coreos"));
  }

  @Test
  void theGuidesLinesAddLeveeToEachKindOfWorkload(@TempDir Path repository) throws IOException {
    List<String> kinds = List.of("Deployment", "StatefulSet", "DaemonSet", "ReplicaSet");
    followTheGuide(
        repository,
        kinds.stream().map(kind -> app("apps/v1", kind, "blog")).collect(Collectors.joining()));
    Manifests blog = Manifests.build(repository);
    for (String kind : kinds) {
      JsonNode pod = blog.get(kind, "blog").at("/spec/template");
      assertThat(Manifests.containers(pod))
          .extracting(container -> container.get("name").asText())
          .containsExactlyInAnyOrder("levee", "migrate", "blog");
      assertThat(pod.at("/spec/volumes")).hasSize(3);
      assertThat(pod.findValuesAsText("image"))
          .anyMatch(image -> image.startsWith("YOUR-REGISTRY/levee-sidecar:"));
    }
    assertThat(blog.pod("levee-detector").at("/spec/initContainers")).isEmpty();
    assertThat(blog.get("ConfigMap", "levee").get("data").has("levee.yaml")).isTrue();
    assertThat(blog.all())
        .as("the app's port stays open until its Service has moved")
        .noneMatch(manifest -> manifest.get("kind").asText().equals("NetworkPolicy"));
  }

  @ParameterizedTest
  @CsvSource({"v1, Pod", "argoproj.io/v1alpha1, Rollout", "serving.knative.dev/v1, Service"})
  void aLabelledWorkloadThatCannotBePatchedFailsTheBuild(
      String version, String kind, @TempDir Path repository) throws IOException {
    followTheGuide(repository, app(version, kind, "blog"));
    Tools.Result result = Manifests.kustomize(repository);
    assertThat(result.status()).isNotZero();
    assertThat(result.output()).contains("copy in the sidecar");
  }

  @Test
  void aSecondServiceKeepsItsSelectorAndGetsItsOwnConfigAndDetectors(@TempDir Path repository)
      throws IOException {
    followTheGuide(repository, "");
    Guide.write(repository, "wiki/kustomization.yaml", "wiki/levee/kustomization.yaml");
    Files.writeString(repository.resolve("wiki/levee/levee.yaml"), "service: wiki\n");
    Files.writeString(repository.resolve("wiki/wiki.yaml"), app("apps/v1", "Deployment", "wiki"));
    Manifests wiki = Manifests.build(repository.resolve("wiki"));
    assertThat(wiki.get("Deployment", "wiki").at("/spec/selector/matchLabels"))
        .isEqualTo(Documents.json("{\"app\": \"wiki\"}"));
    assertThat(wiki.pod("wiki").findValue("configMap").get("name").asText())
        .isEqualTo("wiki-levee");
    assertThat(wiki.get("Deployment", "wiki-levee-detector").findValuesAsText("levee-role"))
        .containsOnly("wiki-detector");
  }

  private static void followTheGuide(Path repository, String workloads) throws IOException {
    Files.createDirectory(repository.resolve("deploy"));
    for (String folder : List.of("deploy/kubernetes", "dashboards")) {
      Tools.run(
          "cp", "-R", TestData.project(folder).toString(), repository.resolve(folder).toString());
    }
    Guide.write(repository, "kustomization.yaml", "levee.yaml");
    Files.writeString(repository.resolve("blog.yaml"), workloads);
  }

  private static String app(String version, String kind, String name) {
    return """
        ---
        apiVersion: %1$s
        kind: %2$s
        metadata: { name: %3$s, labels: { levee: protected } }
        spec:
          selector: { matchLabels: { app: %3$s } }
          template:
            spec:
              initContainers: [{ name: migrate, image: %3$s }]
              containers: [{ name: %3$s, image: %3$s }]
              volumes: [{ name: uploads, emptyDir: {} }]
        """
        .formatted(version, kind, name);
  }
}
