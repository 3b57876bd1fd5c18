package dev.levee.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestData;
import dev.levee.fixture.Tools;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What Kustomize or Helm makes of a folder, by default {@code deploy/kubernetes/example-operator}.
 */
record Manifests(List<JsonNode> all) {
  static Manifests build() {
    return build(TestData.project("deploy/kubernetes/example-operator"));
  }

  static Manifests build(Path folder) {
    Tools.Result result = kustomize(folder);
    assertThat(result.status()).as(result.output()).isZero();
    return new Manifests(Documents.yamlDocuments(result.output()));
  }

  static Tools.Result kustomize(Path folder) {
    Path tool = Tools.require("kustomize", "kubectl");
    ProcessBuilder command =
        new ProcessBuilder(
            tool.toString(), tool.endsWith("kubectl") ? "kustomize" : "build", folder.toString());
    // Some builds of kubectl ask the current cluster for its version first.
    command
        .environment()
        .putAll(
            Map.of(
                "KUBECONFIG",
                "/dev/null",
                "KUBERNETES_MASTER",
                "http://127.0.0.1:" + Ports.free()));
    return Tools.run(command);
  }

  JsonNode get(String kind, String name) {
    return all.stream()
        .filter(
            each ->
                each.get("kind").asText().equals(kind)
                    && each.at("/metadata/name").asText().equals(name))
        .findFirst()
        .orElseThrow(() -> new AssertionError("no " + kind + " named " + name));
  }

  /** The pod template of a Deployment. */
  JsonNode pod(String deployment) {
    return get("Deployment", deployment).at("/spec/template");
  }

  static List<JsonNode> containers(JsonNode pod) {
    return Stream.concat(
            pod.at("/spec/initContainers").valueStream(), pod.at("/spec/containers").valueStream())
        .toList();
  }

  /**
   * A container with the secrets that docs/deployment.md creates, each of whose values is {@code
   * secret}.
   */
  Container.Spec spec(String deployment, JsonNode container, String secret) {
    String guide = Documents.text(TestData.project("docs/deployment.md"));
    Map<String, String> environment = new HashMap<>();
    for (String name : container.path("envFrom").findValuesAsText("name")) {
      Matcher created =
          Pattern.compile("create secret generic " + name + " --from-literal=(\\w+)=")
              .matcher(guide);
      assertThat(created.find()).as("the guide creates the secret " + name).isTrue();
      environment.put(created.group(1), secret);
    }
    Map<String, Map<String, String>> mounts = new HashMap<>();
    for (JsonNode mount : container.path("volumeMounts")) {
      mounts.put(mount.get("mountPath").asText(), files(pod(deployment), mount.get("name")));
    }
    Matcher ours = Pattern.compile("levee-(\\w+):.*").matcher(container.get("image").asText());
    Image image = ours.matches() ? Image.of(ours.group(1)) : null;
    List<String> command =
        image != null
            ? image.command(Documents.strings(container.get("args")))
            : Documents.strings(container.get("command"));
    return new Container.Spec(
        container.get("name").asText(), deployment, image, command, environment, mounts);
  }

  private Map<String, String> files(JsonNode pod, JsonNode volumeName) {
    JsonNode volume =
        pod.at("/spec/volumes")
            .valueStream()
            .filter(each -> each.get("name").equals(volumeName))
            .findFirst()
            .orElseThrow();
    if (volume.has("emptyDir")) {
      return Map.of();
    }
    return get("ConfigMap", volume.at("/configMap/name").asText())
        .get("data")
        .propertyStream()
        .collect(Collectors.toMap(Map.Entry::getKey, file -> file.getValue().asText()));
  }
}
