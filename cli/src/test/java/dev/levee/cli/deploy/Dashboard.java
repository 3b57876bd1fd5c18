package dev.levee.cli.deploy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.levee.fixture.TestData;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** One file of {@code dashboards/grafana}. */
record Dashboard(String name, JsonNode json) {
  static List<Dashboard> all() {
    return new TreeMap<>(Documents.files(TestData.project("dashboards/grafana")))
        .entrySet().stream()
            .map(file -> new Dashboard(file.getKey(), Documents.json(file.getValue())))
            .toList();
  }

  static Dashboard named(String name) {
    return all().stream()
        .filter(dashboard -> dashboard.name.equals(name))
        .findFirst()
        .orElseThrow();
  }

  List<JsonNode> panels() {
    return json.get("panels")
        .valueStream()
        .filter(panel -> !panel.get("type").asText().equals("row"))
        .toList();
  }

  List<JsonNode> annotations() {
    return json.at("/annotations/list").valueStream().toList();
  }

  /** The queries that fill its variables, by the variable's name. */
  Map<String, String> variables() {
    return json.at("/templating/list")
        .valueStream()
        .filter(variable -> variable.get("type").asText().equals("query"))
        .collect(
            Collectors.toMap(
                variable -> variable.get("name").asText(),
                variable -> variable.get("query").asText()));
  }

  @Override
  public String toString() {
    return name;
  }
}
