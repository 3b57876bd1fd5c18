package dev.levee.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.levee.fixture.TestData;
import dev.levee.fixture.Tools;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AlertsTest {
  private static final String FOLDER = "dashboards/prometheus/";
  private static final JsonNode RULES = Documents.yaml(FOLDER + "alerts.yaml");

  @ParameterizedTest
  @CsvSource({"check, config, prometheus.yaml", "test, rules, alerts.test.yaml"})
  void promtoolIsSatisfied(String verb, String kind, String file) {
    Tools.Result result =
        Tools.run(
            Tools.require("promtool").toString(),
            verb,
            kind,
            TestData.project(FOLDER + file).toString());
    assertThat(result.status()).as(result.output()).isZero();
  }

  @Test
  void eachAlertHasACaseThatFiresAndOneThatDoesNot() {
    Map<Boolean, Set<String>> byFiring =
        Documents.yaml(FOLDER + "alerts.test.yaml").findParents("alertname").stream()
            .collect(
                Collectors.partitioningBy(
                    check -> !check.get("exp_alerts").isEmpty(),
                    Collectors.mapping(
                        check -> check.get("alertname").asText(), Collectors.toSet())));
    assertThat(byFiring.values())
        .allSatisfy(
            names ->
                assertThat(names)
                    .containsExactlyInAnyOrderElementsOf(RULES.findValuesAsText("alert")));
  }

  @Test
  void eachAlertHasARunbookEntryThatGivesItsSeverity() {
    String runbook = Documents.text(TestData.project("docs/runbook.md")).toLowerCase(Locale.ROOT);
    List<JsonNode> alerts = RULES.findParents("alert");
    for (JsonNode alert : alerts) {
      String anchor = alert.get("alert").asText().toLowerCase(Locale.ROOT);
      assertThat(alert.at("/annotations/runbook").asText()).isEqualTo("docs/runbook.md#" + anchor);
      assertThat(runbook)
          .contains("## " + anchor + "\n\n" + alert.at("/labels/severity").asText() + ". ");
    }
    assertThat(runbook.lines().filter(line -> line.startsWith("## "))).hasSameSizeAs(alerts);
  }

  @Test
  void thePrometheusRuleHoldsTheSameAlerts() {
    assertThat(Documents.yaml("deploy/kubernetes/monitoring/prometheus-rule.yaml").get("spec"))
        .as("the spec of prometheus-rule.yaml, a copy of alerts.yaml")
        .isEqualTo(RULES);
  }
}
