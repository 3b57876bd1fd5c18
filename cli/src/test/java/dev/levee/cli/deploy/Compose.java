package dev.levee.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.levee.fixture.TestData;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** {@code compose.yaml}, with no variable set. */
final class Compose {
  static final JsonNode FILE = Documents.yaml("compose.yaml");

  private Compose() {}

  static List<String> names() {
    return FILE.get("services").propertyStream().map(Map.Entry::getKey).toList();
  }

  static JsonNode service(String name) {
    return FILE.get("services").required(name);
  }

  static Map<String, String> environment(String name) {
    return service(name)
        .path("environment")
        .propertyStream()
        .collect(
            Collectors.toMap(
                Map.Entry::getKey,
                entry -> entry.getValue().asText().replaceAll("\\$\\{\\w+:-(.*)}", "$1")));
  }

  /** The files of each mounted folder, by where it is mounted. A named volume starts empty. */
  static Map<String, Map<String, String>> mounts(String name) {
    return Documents.strings(service(name).path("volumes")).stream()
        .map(volume -> volume.split(":", -1))
        .collect(
            Collectors.toMap(
                volume -> volume[1],
                volume ->
                    volume[0].startsWith(".")
                        ? Documents.files(TestData.project(volume[0]))
                        : Map.of()));
  }

  static List<String> networks(String name) {
    JsonNode listed = service(name).path("networks");
    return listed.isMissingNode() ? List.of("default") : Documents.strings(listed);
  }

  static List<String> healthCheck(String name) {
    List<String> test = Documents.strings(service(name).at("/healthcheck/test"));
    assertThat(test).as("the health check of " + name).startsWith("CMD");
    return test.subList(1, test.size());
  }

  static Container.Spec spec(String name) {
    JsonNode service = service(name);
    List<String> arguments = Documents.strings(service.path("command"));
    Image image = service.has("build") ? Image.of(service.at("/build/target").asText()) : null;
    List<String> command;
    if (image != null) {
      command = image.command(arguments);
    } else if (service.has("entrypoint")) {
      command = Documents.strings(service.get("entrypoint"));
    } else {
      // The image's entry point is the program that the service is named for.
      command = Stream.concat(Stream.of(name), arguments.stream()).toList();
    }
    return new Container.Spec(name, name, image, command, environment(name), mounts(name));
  }
}
