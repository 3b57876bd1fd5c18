package dev.levee.store;

import static dev.levee.core.decision.Decision.Action.BLOCK;
import static dev.levee.core.decision.Decision.Action.TIGHTEN;
import static dev.levee.store.Limits.HOUR;
import static dev.levee.store.Pods.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeout;

import dev.levee.core.config.MemoryConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.net.Address;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.store.connection.TimeSource;
import dev.levee.store.decision.SharedDecisions;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SharedDecisionsTest {
  private static final String ADDRESS = "203.0.113.7";

  @RegisterExtension final Pods pods = new Pods();

  private final TestRedis redis = TestRedis.shared();

  static Decision block(String target, long millis) {
    long now = System.currentTimeMillis();
    return Decision.block(target, "hammering", now, now + millis, "100 refusals in 1m");
  }

  @Test
  void everyPodAgreesOnABlockAndOnItsLift() {
    Pods.Pod one = pods.open(redis);
    Pods.Pod other = pods.open(redis);
    Decision block = block(ADDRESS, HOUR);

    one.store.decisions().add(block);

    assertThat(one.blocks(ADDRESS)).isTrue();
    Wait.until("the block", () -> other.blocks(ADDRESS));
    assertThat(pods.open(redis).blocks(ADDRESS)).isTrue();

    assertThat(await(other.store.decisions().lift(BLOCK, ADDRESS, block.sinceMillis())))
        .containsExactly(block);

    assertThat(other.blocks(ADDRESS)).isFalse();
    Wait.until("the lift", () -> !one.blocks(ADDRESS));
    assertThat(pods.open(redis).blocks(ADDRESS)).isFalse();
  }

  @Test
  void aHintIsQuickerThanTheVersionCheck() {
    SharedDecisions writer = pods.open(redis).store.decisions();
    Pods.Pod reader = pods.open(redis);

    // By the check alone, thirty in a row would take thirty seconds.
    assertTimeout(
        Duration.ofSeconds(15),
        () -> {
          for (int i = 0; i < 30; i++) {
            String address = "203.0.113." + i;
            await(writer.put(block(address, HOUR)));
            Wait.until("the block", () -> reader.blocks(address));
          }
        });
  }

  @Test
  void aDecisionArrivesAsItWasWritten() {
    long now = System.currentTimeMillis();
    List<Decision> written =
        List.of(
            Decision.block(
                "2001:db8::/48",
                Decision.MANUAL,
                now + 2,
                Long.MAX_VALUE,
                "\"quoted\"\n\u0000 é 😀 </b>"),
            new Decision(TIGHTEN, "login", "flood", now + 1, now + HOUR, 1.0 / 3, ""),
            new Decision(TIGHTEN, "login", "flood", now, now + 2 * HOUR, 0.5, ""));
    SharedDecisions decisions = pods.open(redis).store.decisions();

    written.forEach(decision -> await(decisions.put(decision)));

    assertThat(pods.open(redis).store.decisions().table().list()).isEqualTo(written);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theLongerOfTwoBlocksStandsInEitherOrder(boolean longerFirst) {
    Decision longer = block(ADDRESS, 2 * HOUR);
    Decision shorter = block(ADDRESS, HOUR);
    SharedDecisions decisions = pods.open(redis).store.decisions();

    assertThat(await(decisions.put(longerFirst ? longer : shorter))).isTrue();
    assertThat(await(decisions.put(longerFirst ? shorter : longer))).isEqualTo(!longerFirst);
    assertThat(await(decisions.put(longer))).isFalse();

    assertThat(pods.open(redis).store.decisions().table().list()).containsExactly(longer);
  }

  @Test
  void aLiftedBlockStaysLiftedWhenItIsWrittenAgain() {
    Decision old = block(ADDRESS, 30 * 24 * HOUR);
    SharedDecisions decisions = pods.open(redis).store.decisions();
    await(decisions.put(old));
    await(decisions.lift(BLOCK, ADDRESS, old.sinceMillis()));

    SharedDecisions restarted = pods.open(redis).store.decisions();

    assertThat(await(restarted.put(old))).isFalse();
    assertThat(restarted.table().list()).isEmpty();
    assertThat(redis.call("ZSCORE", key("decisions:kept"), "block:" + ADDRESS))
        .isEqualTo("" + old.untilMillis());
    Decision fresh =
        Decision.block(ADDRESS, "hammering", old.sinceMillis() + 1, old.sinceMillis() + HOUR, "");
    assertThat(await(restarted.put(fresh))).isTrue();
  }

  @Test
  void manyBlocksAreReadInPagesAndCapped() {
    Pods.Pod pod = pods.open(Pods.config(redis), new MemoryConfig(1000, 1500), TimeSource.real());
    long now = System.currentTimeMillis();
    await(
        pod.store
            .decisions()
            .put(Decision.block(ADDRESS, Decision.MANUAL, now, now + HOUR / 2, "")));

    for (int i = 0; i < 2000; i++) {
      await(pod.store.decisions().put(block(Address.v4(0xc6120000L + i).toString(), HOUR + i)));
    }

    Pods.Pod late = pods.open(redis);
    await(late.store.decisions().refresh());
    assertThat(late.store.decisions().table().count(BLOCK)).isEqualTo(1500);
    assertThat(redis.call("ZCOUNT", key("decisions:changes"), "0", "+inf")).isEqualTo(1500L);
    assertThat(late.blocks(ADDRESS)).isTrue();
    assertThat(late.blocks("198.18.0.0")).isFalse();
  }

  @Test
  void whatHasEndedLeavesRedis() {
    FakeTime time = new FakeTime();
    SharedDecisions decisions =
        pods.open(Pods.config(redis), MemoryConfig.DEFAULT, time.timing(0)).store.decisions();
    await(
        decisions.put(
            Decision.block(ADDRESS, "hammering", time.millis(), time.millis() + 1000, "")));

    time.advance(1000);
    await(
        decisions.put(
            Decision.block("key:acme", "hammering", time.millis(), time.millis() + 1000, "")));

    assertThat(redis.call("HKEYS", key("decisions"))).isEqualTo(List.of("block:key:acme"));
  }

  @Test
  void aWipeIsReportedAndKnownBlocksStay() {
    try (TestRedis own = TestRedis.start()) {
      Pods.Pod pod = pods.open(own);
      AtomicInteger wipes = new AtomicInteger();
      pod.store.decisions().onWipe(wipes::incrementAndGet);
      Decision block = block(ADDRESS, HOUR);
      await(pod.store.decisions().put(block));

      own.call("FLUSHALL");

      Wait.until("the report", () -> wipes.get() == 1);
      assertThat(pod.blocks(ADDRESS)).isTrue();
      Pods.Pod late = pods.open(own);
      Wait.until("the block, written back", () -> late.blocks(ADDRESS));
      assertThat(wipes).hasValue(1);
    }
  }

  @Test
  void aRecordThatIsNotOursIsSkipped() {
    redis.call("HSET", key("decisions"), "block:192.0.2.1", "not JSON");
    redis.call("ZADD", key("decisions:changes"), "1", "block:192.0.2.1");

    await(pods.open(redis).store.decisions().put(block(ADDRESS, HOUR)));

    assertThat(pods.open(redis).store.decisions().table().list()).hasSize(1);
  }

  private String key(String name) {
    return "levee:v1:{" + pods.service + "}:" + name;
  }
}
