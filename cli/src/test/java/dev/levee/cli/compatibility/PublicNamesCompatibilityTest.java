package dev.levee.cli.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.levee.cli.Levee;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.http.RefusalCode;
import dev.levee.fixture.Caller;
import dev.levee.fixture.TestData;
import dev.levee.sidecar.Sidecar;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

/** Each name in 53bbe0f's {@code names.txt} still exists. */
class PublicNamesCompatibilityTest {
  /** The words after the kind, for each line of that kind. */
  static List<List<String>> names(String kind) {
    List<List<String>> names =
        Release.rows("names.txt", " ").stream()
            .filter(row -> row.get(0).equals(kind))
            .map(row -> row.subList(1, row.size()))
            .toList();
    assertThat(names).as(kind).isNotEmpty();
    return names;
  }

  @Test
  void commandsAndFlags() {
    CommandLine levee = Levee.commandLine();
    assertThat(names("command")).allSatisfy(words -> command(levee, words));
    assertThat(names("flag"))
        .allSatisfy(
            words -> {
              CommandLine command = command(levee, words.subList(0, words.size() - 1));
              assertThat(command.getCommandSpec().optionsMap())
                  .containsKey(words.get(words.size() - 1));
            });
  }

  /** Core's SchemaTest holds the schema to what the readers take. */
  @Test
  void configKeysAndTheirValues() throws IOException {
    JsonNode schema = json("docs/levee.schema.json");
    assertThat(names("key")).allMatch(key -> !formsAt(schema, key.get(0)).isEmpty());
    assertThat(names("value"))
        .allSatisfy(
            value ->
                assertThat(
                        formsAt(schema, value.get(0)).stream()
                            .flatMap(form -> form.path("enum").valueStream())
                            .map(JsonNode::asText))
                    .contains(value.get(1)));
  }

  @Test
  void theReleasesConfigsLoad() {
    ConfigReader.parse(Release.text("every-key.yaml"));
    ConfigReader.parse(Release.text("default.yaml"));
    ConfigReader.parse("detector:\n  scenarios:\n" + Release.text("scenarios.yaml").indent(4));
  }

  @Test
  void scenariosAreStillBuiltIn() {
    assertThat(names("scenario"))
        .allSatisfy(
            name ->
                ConfigReader.parse("detector: { scenarios: { " + name.get(0) + ": observe } }"));
  }

  @Test
  void refusalCodes() {
    assertThat(Stream.of(RefusalCode.values()).map(RefusalCode::label))
        .containsAll(names("code").stream().map(code -> code.get(0)).toList());
  }

  @Test
  void eventFields() {
    assertThat(names("field"))
        .allSatisfy(
            field ->
                assertThat(
                        json("docs/schemas/" + field.get(0) + ".json")
                            .at("/properties/data/properties")
                            .has(field.get(1)))
                    .isTrue());
  }

  /** One test, as a detector takes seconds to start. */
  @Test
  void routesHeadersAndMetrics() {
    try (Upgraded system = new Upgraded()) {
      Caller api = system.startDetector(true);
      Sidecar sidecar = system.startSidecar(true);
      Map<String, Caller> roles =
          Map.of("detector", api, "sidecar", Caller.of(sidecar.adminAddress().port()));

      api.send("POST", "/api/v1/keys", "{\"name\": \"acme\"}").join();
      // In reverse, so that the key is deleted last. A call with no parameters may get 400.
      for (List<String> route : reversed(names("route"))) {
        HttpResponse<String> answer =
            roles
                .get(route.get(0))
                .send(route.get(1), route.get(2).replace("{name}", "acme"), "")
                .join();
        assertThat(answer.statusCode()).as("%s: %s", route, answer.body()).isIn(200, 400);
      }

      Caller visitor = Caller.of(sidecar.address().port()).from(Release.VISITOR);
      visitor.get("/use/leaky");
      Map<String, List<String>> headers = visitor.get("/use/leaky").headers().map();
      assertThat(names("header")).allMatch(header -> headers.containsKey(header.get(0)));

      roles.forEach((role, caller) -> assertExports(role, caller.get("/metrics").body()));
    }
  }

  private static void assertExports(String role, String metrics) {
    assertThat(names("metric"))
        .filteredOn(metric -> metric.get(0).equals(role))
        .allMatch(
            metric ->
                metrics
                    .lines()
                    .filter(line -> line.startsWith(metric.get(1) + "{"))
                    .anyMatch(
                        line ->
                            metric.stream()
                                .skip(2)
                                .allMatch(label -> line.matches(".*[{,]" + label + "=.*"))));
  }

  private static <T> List<T> reversed(List<T> items) {
    List<T> copy = new ArrayList<>(items);
    Collections.reverse(copy);
    return copy;
  }

  private static CommandLine command(CommandLine levee, List<String> words) {
    CommandLine command = levee;
    for (String word : words.subList(1, words.size())) {
      assertThat(command.getSubcommands()).containsKey(word);
      command = command.getSubcommands().get(word);
    }
    return command;
  }

  /** Every form that the value at a dotted path can take. A star stands for any name. */
  private static List<JsonNode> formsAt(JsonNode schema, String path) {
    List<JsonNode> forms = List.of(schema);
    for (String key : path.split("\\.", -1)) {
      String pointer = key.equals("*") ? "/additionalProperties" : "/properties/" + key;
      forms =
          forms.stream()
              .map(form -> form.at(pointer))
              .filter(JsonNode::isObject)
              .flatMap(child -> forms(schema, child))
              .toList();
    }
    return forms;
  }

  private static Stream<JsonNode> forms(JsonNode schema, JsonNode node) {
    if (node.has("$ref")) {
      return forms(schema, schema.at(node.get("$ref").asText().substring(1)));
    }
    Stream<JsonNode> inner =
        Stream.concat(node.path("anyOf").valueStream(), Stream.ofNullable(node.get("items")));
    return Stream.concat(Stream.of(node), inner.flatMap(form -> forms(schema, form)));
  }

  private static JsonNode json(String file) throws IOException {
    return new ObjectMapper().readTree(TestData.project(file).toFile());
  }
}
