package dev.levee.detector.enforce;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.units.Units;
import dev.levee.detector.Rig;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.runtime.Futures;
import dev.levee.store.SharedStore;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The enforcer on a real Redis, given the topic's records one by one. */
class EnforcerTest {
  private final TestRedis redis = TestRedis.start();
  private final Rig rig = new Rig(redis, "", "", "");
  private final MeterRegistry registry = new SimpleMeterRegistry();
  private final Enforcer enforcer =
      new Enforcer(rig.config, rig.pod().decisions(), registry, InstantSource.system());

  @AfterEach
  void stop() {
    enforcer.close();
    rig.close();
    redis.close();
  }

  @Test
  void appliesOnlyWhatIsEnforcedHereAndNow() {
    long nowMillis = System.currentTimeMillis();
    AttackRecord.Attack real = rig.attack("203.0.113.1", true);
    enforcer.caughtUp();

    enforcer.read("{\"specversion\": ".getBytes(UTF_8));
    read(rig.attack("203.0.113.2", false));
    read(
        AttackRecord.Attack.of(
            "another", rig.attack("203.0.113.3", true).decision(), true, Map.of()));
    read(
        AttackRecord.Manual.of(
            rig.service, Decision.block("203.0.113.4", Decision.MANUAL, 0, nowMillis - 1, "over")));
    read(
        AttackRecord.Lift.of(
            rig.service,
            Decision.Action.BLOCK,
            "203.0.113.1",
            nowMillis + Units.DAY,
            "from tomorrow"));
    read(real, real);

    assertThat(inRedis()).containsExactly("203.0.113.1");
    assertThat(enforcer.history().latest(10, null, any -> true))
        .extracting(AttackRecord::target)
        .containsExactly("203.0.113.1", "203.0.113.4", "203.0.113.2");
    assertThat(List.of("malformed", "observed", "other_service", "future"))
        .allSatisfy(
            outcome ->
                assertThat(
                        registry
                            .get("levee.enforcer.records")
                            .tag("outcome", outcome)
                            .counter()
                            .count())
                    .isEqualTo(1));
  }

  @Test
  void writesNothingOfThePastUntilAllOfItIsRead() {
    AttackRecord.Attack old = rig.attack("203.0.113.1", true);
    read(old, rig.attack("203.0.113.2", true));
    assertThat(inRedis()).isEmpty();

    read(liftOf(old));
    enforcer.caughtUp();

    assertThat(inRedis()).containsExactly("203.0.113.2");
  }

  @Test
  void whatArrivesWhileRedisIsAwayIsWrittenWhenItIsBack() {
    AttackRecord.Attack before = rig.attack("203.0.113.1", true);
    enforcer.caughtUp();
    read(before, rig.attack("203.0.113.2", true));
    assertThat(inRedis()).hasSize(2);

    redis.kill();
    read(liftOf(before), rig.attack("203.0.113.3", true));
    assertThat(pending()).isPositive();
    redis.restart();

    assertThat(inRedis()).containsExactlyInAnyOrder("203.0.113.2", "203.0.113.3");
    assertThat(Futures.join(rig.pod().decisions().put(before.decision())))
        .as("Redis has the lift too")
        .isFalse();
  }

  @Test
  void aRestoreKnowsWhatNeverReachedTheTopic() {
    AttackRecord.Attack liftedElsewhere = rig.attack("203.0.113.1", true);
    SharedStore own = rig.pod();
    enforcer.close();
    try (Enforcer other =
        new Enforcer(
            rig.config, own.decisions(), new SimpleMeterRegistry(), InstantSource.system())) {
      other.caughtUp();
      other.read(AttackFormat.encode(liftedElsewhere));
      SharedStore sidecar = rig.pod();
      Wait.untilAsserted(() -> assertThat(Rig.targets(sidecar)).hasSize(1));
      Futures.join(
          sidecar
              .decisions()
              .lift(Decision.Action.BLOCK, "203.0.113.1", System.currentTimeMillis()));
      Futures.join(sidecar.decisions().put(rig.attack("203.0.113.2", true).decision()));
      assertThat(Rig.targets(own)).containsExactly("203.0.113.2");

      redis.call("FLUSHALL");

      SharedStore newPod = rig.pod();
      Wait.untilAsserted(() -> assertThat(Rig.targets(newPod)).containsExactly("203.0.113.2"));
    }
  }

  @Test
  void aBurstPastTheQueueIsWrittenInFull() {
    enforcer.caughtUp();
    redis.hang();
    for (int i = 0; i < 11_000; i++) {
      read(rig.attack("198.18." + i / 256 + "." + i % 256, true));
    }
    assertThat(pending()).isLessThan(10_500);
    redis.resume();

    assertThat(inRedis()).hasSize(11_000);
  }

  private void read(AttackRecord... records) {
    Stream.of(records).map(AttackFormat::encode).forEach(enforcer::read);
  }

  private AttackRecord.Lift liftOf(AttackRecord attack) {
    return AttackRecord.Lift.of(
        rig.service, attack.action(), attack.target(), attack.timeMillis() + 1, "");
  }

  private double pending() {
    return registry.get("levee.enforcer.pending").gauge().value();
  }

  private List<String> inRedis() {
    Wait.until("the enforcer has written all", () -> pending() == 0);
    return Rig.targets(rig.pod());
  }
}
