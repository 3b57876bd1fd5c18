package dev.levee.detector.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.store.pod.PodInfo;
import dev.levee.store.pod.PodRegistry.Entry;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class FleetHealthTest {
  private static final PodInfo DETECTOR = new PodInfo("detector", "d:9181", "1", "abc", null);

  @Test
  void podsThatCheckInAndGetHeartbeatsBackAreWell() {
    FleetHealth fleet = fleet(2, seen(DETECTOR, 1), seen(sidecar("a", 7000L), 1));

    assertThat(fleet.problems()).isEmpty();
    assertThat(fleet.warnings()).isEmpty();
    assertThat(states(fleet)).containsExactly("ok", "ok");
  }

  @Test
  void aSilentSidecarImpairsUntilItsSuccessorChecksIn() {
    Entry killed = seen(sidecar("a", 0L), 16);
    Entry other = seen(sidecar("b", 0L), 1);

    assertThat(fleet(1, killed, other).problems())
        .singleElement()
        .asString()
        .startsWith("On sidecar a: it has stopped checking in");
    FleetHealth restarted = fleet(2, killed, seen(sidecar("a", 0L), 1), other);
    assertThat(restarted.problems()).isEmpty();
    assertThat(states(restarted)).containsExactly("ok", "ok");
  }

  @Test
  void aLostDetectorIsAWarningAsAnotherAnswers() {
    FleetHealth fleet = fleet(1, seen(DETECTOR, 60), seen(sidecar("a", 0L), 1));

    assertThat(fleet.problems()).isEmpty();
    assertThat(states(fleet)).containsExactly("silent", "ok");
  }

  @Test
  void oneFaultOnManyPodsIsOneProblem() {
    Entry[] overdue =
        IntStream.range(0, 50)
            .mapToObj(n -> seen(sidecar("s" + n, 31_000L), 1))
            .toArray(Entry[]::new);

    assertThat(fleet(50, overdue).problems())
        .singleElement()
        .asString()
        .contains("sidecar s2 and 47 more: its heartbeats do not come back");
  }

  @Test
  void podsOfAnEarlierReleaseAndSidecarsWithoutKafkaAreNoProblem() {
    FleetHealth older = fleet(3, seen(DETECTOR, 1));
    FleetHealth withoutKafka = fleet(2, seen(DETECTOR, 1), seen(sidecar("a", null), 6));

    assertThat(older.problems()).isEmpty();
    assertThat(older.unlisted()).isEqualTo(2);
    assertThat(withoutKafka.problems()).isEmpty();
    assertThat(withoutKafka.warnings()).singleElement().asString().contains("without Kafka");
  }

  @Test
  void noSidecarIsAProblemOnlyIfRedisCanTell() {
    assertThat(fleet(1, seen(DETECTOR, 1)).problems())
        .singleElement()
        .asString()
        .startsWith("No sidecar is connected");
    assertThat(new FleetHealth(List.of(seen(DETECTOR, 1)), OptionalInt.empty(), true).problems())
        .isEmpty();
  }

  @Test
  void lagAddsUpAndFaultsAreWeighed() {
    PodInfo late = DETECTOR.with(List.of(), new PodInfo.Lag(900, 45_000));
    PodInfo second =
        new PodInfo("detector", "e:9181", "2", "abc", null)
            .with(List.of("levee.store.may.evict", "levee.new.fault"), new PodInfo.Lag(100, 10));
    PodInfo stale = sidecar("a", 0L).with(List.of("levee.config.stale"), PodInfo.Lag.NONE);

    FleetHealth fleet = fleet(3, seen(late, 1), seen(second, 1), seen(stale, 1));

    assertThat(fleet.lagRecords()).isEqualTo(1000);
    assertThat(fleet.lagMillis()).isEqualTo(45_000);
    assertThat(states(fleet)).containsExactly("impaired", "warning", "impaired");
    assertThat(fleet.warnings().toString()).contains("levee_new_fault", "2 different versions");
  }

  private static PodInfo sidecar(String name, @Nullable Long heartbeatMillis) {
    return new PodInfo("sidecar", name, "1", "abc", heartbeatMillis);
  }

  private static Entry seen(PodInfo pod, int secondsAgo) {
    return new Entry(pod, 1_000_000 - secondsAgo * 1000L, secondsAgo * 1000L);
  }

  private static FleetHealth fleet(int connected, Entry... entries) {
    return new FleetHealth(List.of(entries), OptionalInt.of(connected), true);
  }

  private static List<String> states(FleetHealth fleet) {
    return fleet.pods().stream().map(pod -> ((JsonObject) pod).getString("state")).toList();
  }
}
