package dev.levee.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.awt.Rectangle;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class DashboardsTest {
  private static final String EACH = "dev.levee.cli.deploy.Dashboard#all";

  @ParameterizedTest
  @MethodSource(EACH)
  void fitsGrafanasSchema(Dashboard dashboard) {
    ObjectNode schema = Documents.schema("grafana/dashboard.jsonschema.json");
    // The schema wants an object here, but Grafana's byName matcher takes a string.
    schema.withObject("/definitions/MatcherConfig/properties").putObject("options");
    assertThat(Documents.violations(schema, dashboard.json())).isEmpty();

    JsonNode misspelt = dashboard.json().deepCopy();
    misspelt.withObject("/panels/0").put("titel", "Requests");
    assertThat(Documents.violations(schema, misspelt)).isNotEmpty();
  }

  @ParameterizedTest
  @MethodSource(EACH)
  void eachPanelAndQueryFitsTheSchemaOfItsType(Dashboard dashboard) {
    ObjectNode query = Documents.schema("grafana/prometheus.jsonschema.json");
    for (JsonNode panel : dashboard.panels()) {
      String type = panel.get("type").asText();
      assertThat(type).isIn("stat", "timeseries", "table");
      ObjectNode schema = Documents.schema("grafana/" + type + ".jsonschema.json");
      List<String> violations =
          new ArrayList<>(
              Documents.violations(
                  schema.put("$ref", "#/definitions/Options"), panel.get("options")));
      if (!type.equals("stat")) {
        violations.addAll(
            Documents.violations(
                schema.put("$ref", "#/definitions/FieldConfig"),
                panel.at("/fieldConfig/defaults/custom")));
      }
      panel
          .get("targets")
          .forEach(target -> violations.addAll(Documents.violations(query, target)));
      assertThat(violations).as(panel.get("title").asText()).isEmpty();
    }
  }

  @ParameterizedTest
  @MethodSource(EACH)
  void eachPanelExplainsItselfAndFollowsTheVariables(Dashboard dashboard) {
    assertThat(dashboard.panels())
        .allSatisfy(
            panel -> {
              assertThat(panel.path("description").asText()).isNotBlank();
              assertThat(panel.at("/fieldConfig/defaults/unit").asText()).isNotBlank();
              assertThat(panel.at("/datasource/uid").asText()).isEqualTo("${datasource}");
            });
    Set<String> used = new HashSet<>();
    for (String query : dashboard.json().findValuesAsText("expr")) {
      assertThat(
              Pattern.compile("\\b(levee|jvm|process)_\\w+(\\{[^}]*})?")
                  .matcher(query)
                  .results()
                  .map(MatchResult::group))
          .isNotEmpty()
          .allMatch(
              selector -> selector.contains("namespace=~\"$namespace\", service=\"$service\""));
      Pattern.compile("\\$([a-z]+)")
          .matcher(query)
          .results()
          .forEach(found -> used.add(found.group(1)));
    }
    assertThat(used).isEqualTo(dashboard.variables().keySet());
  }

  @ParameterizedTest
  @MethodSource(EACH)
  void headlinesAreOnTopAndNoPanelsOverlap(Dashboard dashboard) {
    List<Rectangle> taken = new ArrayList<>();
    for (JsonNode panel : dashboard.json().get("panels")) {
      JsonNode grid = panel.get("gridPos");
      Rectangle place =
          new Rectangle(
              grid.get("x").asInt(),
              grid.get("y").asInt(),
              grid.get("w").asInt(),
              grid.get("h").asInt());
      assertThat(place.x + place.width).isLessThanOrEqualTo(24);
      assertThat(taken).noneMatch(place::intersects);
      assertThat(place.y == 0).isEqualTo(panel.get("type").asText().equals("stat"));
      taken.add(place);
    }
    assertThat(dashboard.json().get("panels").valueStream().map(panel -> panel.get("id")))
        .doesNotHaveDuplicates();
  }
}
