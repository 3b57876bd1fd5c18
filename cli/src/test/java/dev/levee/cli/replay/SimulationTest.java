package dev.levee.cli.replay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.ConfigReader;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.units.Units;
import dev.levee.fixture.TestData;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Ten thousand ordinary clients and every kind of attack, through the real gate and scenarios. */
class SimulationTest {
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void everyAttackIsFoundAndNoOrdinaryClientIsBlocked(long seed) throws IOException {
    Town town = new Town(seed);
    Summary summary = new Summary();
    Replayer replayer = new Replayer(ConfigReader.parse(Town.CONFIG), summary);
    town.entries.forEach(replayer::play);
    List<AttackRecord.Attack> attacks = summary.attacks();

    assertThat(town.ordinary).hasSizeGreaterThan(10_000);
    assertThat(attacks)
        .filteredOn(attack -> attack.action() == Decision.Action.BLOCK)
        .extracting(AttackRecord::target)
        .as("attackers are all in 241.0.0.0/8")
        .allMatch(target -> target.startsWith("241.") || target.equals("key:leaked"));

    StringBuilder table = new StringBuilder();
    for (Town.Plot plot : town.plots) {
      List<AttackRecord.Attack> found =
          attacks.stream()
              .filter(
                  a ->
                      a.decision().scenario().equals(plot.scenario())
                          && a.target().equals(plot.target()))
              .toList();
      assertThat(found).as(plot.story()).isNotEmpty();
      long seconds = Units.seconds(found.get(0).timeMillis() - plot.startMillis());
      assertThat(seconds)
          .as("%s, and not the crowd before it", plot.story())
          .isBetween(0L, plot.scenario().startsWith("spread") ? 60L : 3600L);
      table.append("| %s | `%s` | %d s |\n".formatted(plot.story(), plot.scenario(), seconds));
    }
    long participants =
        attacks.stream()
            .filter(a -> a.decision().scenario().equals("stuffing_participant"))
            .count();
    table.append(
        String.format(Locale.ROOT, "\nOf the 2,000 addresses, %,d were blocked.", participants));
    List<RefusalCounts.Row> limited = summary.limited.mostFirst();
    long held = limited.stream().filter(row -> row.client.matches("241\\.1[0-7]\\..*")).count();
    long troubled = limited.stream().filter(row -> !row.client.startsWith("241.")).count();
    table.append(
        String.format(
            Locale.ROOT,
            "\nThe tightened limit refused %,d of those addresses, which kept them short of a third failure.",
            held));
    table.append(
        String.format(
            Locale.ROOT, "\nOver the whole run, %,d ordinary clients met a 429.", troubled));
    if (seed == 1) {
      assertThat(Files.readString(TestData.project("docs/detection.md")).contains(table))
          .as("docs/detection.md holds:%n%s", table)
          .isTrue();
    }
  }
}
