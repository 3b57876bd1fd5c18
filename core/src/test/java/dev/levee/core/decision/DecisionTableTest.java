package dev.levee.core.decision;

import static dev.levee.core.decision.Decision.Action.BLOCK;
import static dev.levee.core.decision.Decision.Action.TIGHTEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.net.Address;
import java.time.Instant;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DecisionTableTest {
  private static final String ADDRESS = "203.0.113.7";

  private long now = 1000;
  private final DecisionTable table = new DecisionTable(() -> Instant.ofEpochMilli(now), 100);

  @ParameterizedTest
  @CsvSource({"60000, 10000", "10000, 60000"})
  void theLongerOfTwoBlocksStandsAndEndsOnTime(long first, long second) {
    table.add(block(ADDRESS, first));
    table.add(block(ADDRESS, second));

    assertThat(table.list()).hasSize(1);
    now += 59_999;
    assertThat(on(ADDRESS)).isNotNull();
    now += 1;
    assertThat(on(ADDRESS)).isNull();
    assertThat(table.count(BLOCK)).isZero();
  }

  @Test
  void ofNestedRangesTheLastToEndAnswers() {
    table.add(block(ADDRESS, 1000));
    table.add(block("203.0.113.0/24", 5000));
    table.add(block("2001:db8::/48", 5000));

    assertThat(on(ADDRESS).target()).isEqualTo("203.0.113.0/24");
    assertThat(on("2001:db8:0:9::1")).isNotNull();
    assertThat(on("2001:db8:1::1")).isNull();
    assertThat(on("203.0.114.7")).isNull();

    table.lift(BLOCK, "203.0.113.0/24", now);
    assertThat(on(ADDRESS).target()).isEqualTo(ADDRESS);
    assertThat(on("203.0.113.8")).isNull();
  }

  @Test
  void anIpv6RangeHoldsNoIpv4Client() {
    table.add(block("::/8", 1000));

    assertThat(on("::2")).isNotNull();
    assertThat(on(ADDRESS)).isNull();
  }

  @Test
  void aManualBlockIsFoundBehindALongerAutomaticOne() {
    Decision manual = Decision.block("key:acme", Decision.MANUAL, now, now + 1000, "unpaid");
    table.add(manual);
    table.add(block("key:acme", 9000));

    assertThat(table.blockOn("key:acme", now, Decision::manual)).isEqualTo(manual);
    assertThat(table.blockOn("key:other", now, any -> true)).isNull();
  }

  @Test
  void aLiftKeepsOutOldBlocksButNotNewOnes() {
    Decision old = block(ADDRESS, 60_000);
    assertThat(table.put(old)).isTrue();
    assertThat(table.put(old)).isFalse();
    assertThat(table.lift(BLOCK, ADDRESS, now)).containsExactly(old);

    assertThat(table.put(old)).isFalse();
    now += 1;
    assertThat(table.put(block(ADDRESS, 1000))).isTrue();
    assertThat(table.lift(BLOCK, ADDRESS, now - 1)).isEmpty();
    assertThat(on(ADDRESS)).isNotNull();
  }

  @Test
  void aTighteningRelaxesByItsSteps() {
    table.add(new Decision(TIGHTEN, "login", "flood", now, now + 2000, 0.5, ""));
    table.add(new Decision(TIGHTEN, "login", "flood", now, now + 1000, 0.25, ""));

    assertThat(table.factor("login", now)).isEqualTo(0.25);
    assertThat(table.factor("login", now + 1000)).isEqualTo(0.5);
    assertThat(table.factor("login", now + 2000)).isEqualTo(1);
    assertThat(table.factor("api", now)).isEqualTo(1);
    assertThat(table.blockOn("login", now, any -> true)).isNull();
  }

  @Test
  void whenFullTheAutomaticBlockThatEndsSoonestGivesWay() {
    table.add(Decision.block("192.0.2.1", Decision.MANUAL, now, now + 10, ""));
    table.add(new Decision(TIGHTEN, "login", "flood", now, now + 10, 0.5, ""));
    table.add(block(ADDRESS, 3_600_000));

    IntStream.range(0, 250).forEach(i -> table.add(block("198.51.100." + i, 1000 + i)));

    assertThat(table.list()).hasSize(100);
    assertThat(table.evictions()).isEqualTo(153);
    assertThat(table.count(TIGHTEN)).isOne();
    assertThat(Stream.of("192.0.2.1", ADDRESS, "198.51.100.153").map(this::on))
        .doesNotContainNull();
    assertThat(on("198.51.100.152")).isNull();
  }

  private Decision block(String target, long millis) {
    return Decision.block(target, "hammering", now, now + millis, "");
  }

  private Decision on(String address) {
    return table.blockOn(Address.parse(address), now, any -> true);
  }
}
