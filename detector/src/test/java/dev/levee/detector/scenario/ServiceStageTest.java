package dev.levee.detector.scenario;

import static dev.levee.detector.scenario.Watch.at;
import static dev.levee.detector.scenario.Watch.refusals;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.classify.PathKind;
import dev.levee.core.classify.Trait;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.event.RequestSummary;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ServiceStageTest {
  private static final String CLIENT = "203.0.113.7";

  private static List<String> lengths(Watch watch) {
    return watch.told().stream().map(told -> told.substring(told.lastIndexOf(' ') + 1)).toList();
  }

  @Test
  void evidenceIsDataAndPlainWords() {
    Watch watch = new Watch("");
    for (String path : List.of("/.env", "/.git/config", "/.aws/\u001b[2j")) {
      watch.see(
          new Event(
              at("1s"),
              new RequestSummary("shop", CLIENT, CLIENT, false, null, "GET", path),
              new Event.ResponseSeen(404),
              1));
    }
    assertThat(watch.attacks.get(0).decision().reason())
        .isEqualTo(
            "3 requests for files that no visitor asks for within 1d (/.env, /.git/config, /.aws/?[2j)");
    watch.hammer("2s", "203.0.114.1");
    assertThat(watch.attacks.get(1).evidence())
        .containsEntry("refusals", 100L)
        .containsEntry("window", "1m");
  }

  @Test
  void blocksGrowToTheCapAndTheRecordFades() {
    Watch watch = new Watch("repeat_offenders: { max: 1h }");
    for (String time : List.of("0", "2h", "4h", "6h", "8h", "4d10h", "20d")) {
      watch.hammer(time, CLIENT);
    }
    assertThat(lengths(watch)).containsExactly("10m", "20m", "40m", "1h", "1h", "20m", "10m");
    assertThat(watch.attacks.get(2).decision().reason()).endsWith("blocked 2 times before");
  }

  @Test
  void eventsDuringABlockNeitherRepeatNorExtendIt() {
    Watch watch = new Watch("");
    for (String time : List.of("0", "1s", "9m")) {
      watch.hammer(time, CLIENT);
    }
    assertThat(watch.told()).containsExactly("hammering blocks 203.0.113.7 for 10m");
  }

  @Test
  void twoScenariosAtOnceAreOneOffence() {
    Watch watch = new Watch("scenarios: { also: { events: refusal, threshold: 100, window: 1m } }");
    watch.hammer("0", CLIENT);
    watch.hammer("1h", CLIENT);
    assertThat(lengths(watch)).containsExactly("10m", "10m", "20m", "20m");
  }

  @Test
  void tighteningStepsDownToTheFloorAndStartsOverOnceItHasRunOut() {
    Watch watch = new Watch("");
    for (String time : List.of("0", "10s", "1m", "2m", "3m", "5m", "20m")) {
      watch.flood(time);
    }
    assertThat(watch.attacks)
        .extracting(a -> a.decision().factor())
        .containsExactly(0.5, 0.25, 0.125, 0.125, 0.5);
  }

  @Test
  void theCapHoldsBackBlocksUntilItsMinuteIsOver() {
    Watch watch = new Watch("max_blocks_per_minute: 2");
    for (String client : List.of("203.0.1.1", "203.0.2.1", "203.0.3.1", "203.0.3.1")) {
      watch.hammer("0", client);
    }
    watch.hammer("61s", "203.0.3.1");
    assertThat(watch.attacks)
        .extracting(AttackRecord.Attack::enforced)
        .containsExactly(true, true, false, true);
    assertThat(watch.attacks.get(2).evidence()).containsEntry("capped", true);
    assertThat(lengths(watch)).containsOnly("10m");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "127.0.0.1",
        "::/64",
        "10.1.2.3",
        "172.31.0.1",
        "192.168.1.1",
        "169.254.1.1",
        "100.64.0.1",
        "fd00::/64",
        "fe80::/64",
        "192.0.2.9",
        "198.18.0.200"
      })
  void sparedAddressesAreNeverBlocked(String client) {
    Watch watch = new Watch("never_block: [192.0.2.0/24]");
    watch.hammer("0", client);
    assertThat(watch.attacks).isEmpty();
  }

  @Test
  void aClientThatItsSidecarSparesIsNeverBlocked() {
    Watch watch = new Watch("");
    watch.see(
        new Event(
            at("0"),
            new RequestSummary("shop", CLIENT, CLIENT, true, null, "GET", "/"),
            Watch.refusal(Event.Cause.CLIENT),
            1000));
    assertThat(watch.attacks).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"198.18.0.", "203.0.113."})
  void aRangeThatHoldsASparedAddressIsNotBlocked(String range) {
    Watch watch = new Watch("never_block: [203.0.113.99]");
    for (int host = 1; host <= 5; host++) {
      watch.hammer("0", range + host);
    }
    assertThat(watch.told()).hasSize(5).allMatch(told -> told.startsWith("hammering"));
  }

  @Test
  void aVerifiedClientIsBlockedByItsIdentity() {
    Watch watch = new Watch("");
    for (int n = 0; n < 4; n++) {
      watch.hammer("0", "key:k" + n);
    }
    assertThat(watch.attacks)
        .extracting(AttackRecord::target)
        .containsExactly("key:k0", "key:k1", "key:k2", "key:k3");
  }

  @Test
  void observeModeReportsEverythingAndEnforcesNothing() {
    Watch watch = new Watch("mode: observe");
    for (int host = 1; host <= 4; host++) {
      watch.hammer("0", "198.51.100." + host);
      watch.hammer("1s", "198.51.100." + host);
    }
    watch.flood("2s");
    assertThat(watch.told())
        .hasSize(6)
        .allMatch(told -> told.contains(" would "))
        .contains("swarm would block 198.51.100.0/24 for 30m");

    watch.steps.reload(Watch.policy("mode: enforce"));
    watch.hammer("3s", "198.51.100.1");
    assertThat(watch.told()).last().isEqualTo("hammering blocks 198.51.100.1 for 10m");
  }

  @Test
  void aScenarioOnTrialBringsOnNoRangeBlock() {
    Watch watch = new Watch("scenarios: { hammering: observe }");
    for (int host = 1; host <= 5; host++) {
      watch.hammer("0", "198.51.100." + host);
    }
    assertThat(watch.told()).hasSize(5).allMatch(told -> told.startsWith("hammering would"));
  }

  @Test
  void aReloadKeepsTheCounts() {
    Watch watch = new Watch("");
    watch.see(refusals(at("0"), CLIENT, 40));
    watch.steps.reload(Watch.policy("scenarios: { hammering: { threshold: 41 } }"));
    watch.see(refusals(at("1s"), CLIENT, 1));
    assertThat(watch.attacks).hasSize(1);
  }

  @Test
  void aLiftHoldsAgainstOldEventsButNotNewOnes() {
    Watch watch = new Watch("");
    watch.hammer("0", CLIENT);
    watch.lift("5s", Decision.Action.BLOCK, CLIENT);
    watch.steps.see(refusals(at("0"), CLIENT, 100), at("6s"));
    assertThat(watch.attacks).hasSize(1);
    watch.hammer("7s", CLIENT);
    assertThat(lengths(watch)).containsExactly("10m", "10m");
  }

  @Test
  void aDetectorThatLostItsStateFindsTheSameRecordAgain() {
    Watch first = new Watch("");
    first.hammer("0", CLIENT);
    Watch second = new Watch("");
    second.steps.see(refusals(at("0"), CLIENT, 100), at("2m"));
    assertThat(second.attacks).hasSize(1).isEqualTo(first.attacks);
  }

  @Test
  void aLiftedAddressNoLongerCountsAgainstItsRange() {
    Watch watch = new Watch("");
    for (int host = 1; host <= 3; host++) {
      watch.hammer("0", "198.51.100." + host);
    }
    watch.lift("1s", Decision.Action.BLOCK, "198.51.100.1");
    watch.hammer("2s", "198.51.100.4");
    assertThat(watch.told()).hasSize(4);
  }

  @Test
  void aSidecarsBlockIsRecordedOnceAndCountsAgainstItsRange() {
    Watch watch = new Watch("");
    for (int host = 1; host <= 4; host++) {
      for (long pod = 0; pod < 3; pod++) {
        String client = "198.51.100." + host;
        Decision block =
            Decision.block(
                client, Decision.FILTER, at("0") + pod, at("5m") + pod, "matched the filter php");
        watch.see(new Event(at("1s"), Watch.visit(client), new Event.Blocked(block), 1));
      }
    }
    assertThat(watch.told())
        .hasSize(5)
        .startsWith("filter blocks 198.51.100.1 for 5m")
        .endsWith("swarm blocks 198.51.100.0/24 for 30m");
  }

  @Test
  void strayEventsDoNoHarm() {
    Watch watch = new Watch("");
    long now = at("1h") + 123;
    byte[] sixty = EventFormat.encode(refusals(now, CLIENT, 60));
    RequestSummary other = new RequestSummary("blog", CLIENT, CLIENT, false, null, "GET", "/");
    List<byte[]> records =
        List.of(
            sixty,
            sixty,
            EventFormat.encode(refusals(at("2h"), CLIENT, 500)),
            EventFormat.encode(new Event(now, other, Watch.refusal(Event.Cause.CLIENT), 500)),
            Arrays.copyOf(sixty, 90),
            EventFormat.encode(refusals(at("0"), "203.0.114.1", 500)),
            EventFormat.encode(refusals(at("58m"), CLIENT, 500)));
    assertThat(records.stream().map(record -> watch.steps.read(record, now).name()))
        .containsExactly(
            "ACCEPTED",
            "DUPLICATE",
            "FUTURE",
            "OTHER_SERVICE",
            "MALFORMED",
            "ACCEPTED",
            "ACCEPTED");
    assertThat(watch.attacks).isEmpty();

    watch.steps.read(EventFormat.encode(refusals(now + 30_000, CLIENT, 40)), now);
    assertThat(watch.attacks).singleElement().extracting(AttackRecord::timeMillis).isEqualTo(now);
  }

  @Test
  void whenFullTheIdlestTalliesGoAndOffendersRecordsStay() {
    Watch watch = new Watch("max_tallies: 1000");
    watch.hammer("0", "198.51.100.1");
    watch.see(refusals(at("1h"), "198.51.101.1", 99));
    for (int n = 0; n < 5000; n++) {
      watch.see(refusals(at("1h"), "user:" + n, 1));
      if (n % 50 == 0) {
        watch.see(refusals(at("1h"), CLIENT, 1));
      }
    }
    watch.see(refusals(at("1h"), "198.51.101.1", 1));
    watch.hammer("1h", "198.51.100.1");
    assertThat(watch.told())
        .containsExactly(
            "hammering blocks 198.51.100.1 for 10m",
            "hammering blocks 203.0.113.7 for 10m",
            "hammering blocks 198.51.100.1 for 20m");
  }

  @Test
  void holdersOfAPassEarnABlockThatNoPassOpens() {
    Watch watch = new Watch("");
    watch.hammer("0", CLIENT);
    RequestSummary holder =
        Watch.visit(CLIENT).with("GET", "/", null, PathKind.OTHER, Set.of(Trait.PASS_HOLDER));
    watch.see(Watch.refusals(at("1s"), CLIENT, 99));
    watch.see(new Event(at("2s"), holder, Watch.refusal(Event.Cause.CLIENT), 1));
    assertThat(watch.attacks).hasSize(1);
    watch.see(new Event(at("1m"), holder, Watch.refusal(Event.Cause.CLIENT), 100));
    watch.see(new Event(at("2m"), holder, Watch.refusal(Event.Cause.CLIENT), 100));
    assertThat(watch.attacks)
        .extracting(attack -> attack.decision().passable())
        .containsExactly(true, false);
  }

  @Test
  void blocksThatAWebPageCouldHaveCausedDoNotBlockTheRange() {
    Watch watch = new Watch("");
    for (int host = 1; host <= 5; host++) {
      RequestSummary reader =
          Watch.visit("203.0.113." + host)
              .with("GET", "/", null, PathKind.OTHER, Set.of(Trait.EMBEDDED));
      watch.see(new Event(at("0"), reader, Watch.refusal(Event.Cause.CLIENT), 1000));
    }
    assertThat(watch.told()).hasSize(5).allMatch(told -> told.startsWith("hammering"));
  }

  @Test
  void whatASignalSaysOfPassesAndWeightsSurvivesItsFormat() {
    for (Signal signal :
        List.of(
            new Signal.ThresholdReached("s", "g", "", 1, 2, 3, 4, List.of(), true, false),
            new Signal.ThresholdReached("s", "g", "", 1, 2, 3, 4, List.of(), false, true),
            new Signal.Blocked(
                Decision.block(CLIENT, "bad_keys", 1, 2, "").unpassable(), "t", "/p"))) {
      assertThat(SignalFormat.decode(SignalFormat.encode(signal))).isEqualTo(signal);
    }
  }

  @Test
  void everySignalSurvivesItsFormat() {
    List<Signal> signals =
        List.of(
            new Signal.Observation("s", "g", "t", 1, -2, 3, true, "/é"),
            new Signal.ThresholdReached("s", "g", "", 1, 2, 3, 4, List.of("a", ""), false, false),
            new Signal.Blocked(Decision.block(CLIENT, "filter", 1, 2, "why"), "t", "/p"),
            new Signal.Lifted(Decision.Action.TIGHTEN, "login", 5));
    for (Signal signal : signals) {
      byte[] bytes = SignalFormat.encode(signal);
      assertThat(SignalFormat.decode(bytes)).isEqualTo(signal);
      for (int length = 0; length < bytes.length; length++) {
        assertThat(SignalFormat.decode(Arrays.copyOf(bytes, length))).isNull();
      }
    }
  }
}
