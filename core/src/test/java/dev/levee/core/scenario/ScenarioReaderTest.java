package dev.levee.core.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.yaml.Document;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScenarioReaderTest {
  @Test
  void aDefaultIsTunedKeyByKey() {
    List<Scenario> scenarios =
        ScenarioReader.read(
            Document.of("s.yaml", "{ Hammering: { threshold: 7 }, scanning: observe, swarm: off }")
                .root());
    assertThat(scenarios.get(0))
        .extracting(Scenario::name, Scenario::threshold, Scenario::windowMillis)
        .containsExactly("hammering", 7, 60_000L);
    assertThat(scenarios.get(1).mode()).isEqualTo(Scenario.Mode.OBSERVE);
    assertThat(scenarios).extracting(Scenario::name).doesNotContain("swarm", "enumeration");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          hamering: off | 'hammering'
          mine: { events: miss, window: 1m } | threshold
          filter: { events: miss, threshold: 1, window: 1m } | this name is reserved
          hammering: { window: 8d } | give a window from 1s to 7d
          hammering: { by: tier } | only a client or a subnet can be blocked
          hammering: { distinct: account } | only logins have an account
          hammering: { distinct: client } | each group has only one of these
          hammering: { times_usual: 2 } | have a usual level
          hammering: { offset_by: refusal } | cannot offset themselves
          hammering: { during: scanning } | no scenario that tightens
          scanning: { threshold: 1001 } | at most 1000 distinct values
          scanning: { where: { status: 44 } } | write it like 404, 2xx or 500-504
          scanning: { where: { path: admin } } | start it with / or *
          swarm: { by: client } | only to block their range
          """)
  void aMistakeNamesItsFix(String yaml, String message) {
    Document document = Document.of("s.yaml", yaml);
    ScenarioReader.read(document.root());
    assertThat(document.hasMistakes()).isTrue();
    assertThat(document.diagnostics()).anyMatch(finding -> finding.toString().contains(message));
  }
}
