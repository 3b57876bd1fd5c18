package dev.levee.core.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.UpstreamConfig.Balance;
import dev.levee.core.net.Address;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class BalancerTest {
  private static final class Fake implements Balancer.Candidate {
    final String name;
    final int weight;
    final ServerHealth health = new ServerHealth();
    int active;
    double fullness;

    Fake(String name, int weight) {
      this.name = name;
      this.weight = weight;
    }

    @Override
    public String name() {
      return name;
    }

    @Override
    public int weight() {
      return weight;
    }

    @Override
    public ServerHealth health() {
      return health;
    }

    @Override
    public int active() {
      return active;
    }

    @Override
    public double fullness() {
      return fullness;
    }
  }

  private final Fake a = new Fake("10.0.0.5:3000", 1);
  private final Fake b = new Fake("10.0.0.6:3000", 1);
  private final Fake c = new Fake("10.0.0.7:3000", 2);

  private static Address client(int number) {
    return Address.parse("198.18." + number / 256 + "." + number % 256);
  }

  private List<Fake> choices(Balance balance, int count, long nowMillis) {
    Balancer<Fake> balancer = new Balancer<>(List.of(a, b, c), balance);
    return IntStream.range(0, count)
        .mapToObj(i -> balancer.choose(client(i), List.of(), nowMillis))
        .toList();
  }

  @ParameterizedTest
  @EnumSource
  void sharesRequestsByWeight(Balance balance) {
    List<Fake> chosen = choices(balance, 4000, 0);
    assertThat(Collections.frequency(chosen, a)).isBetween(900, 1100);
    assertThat(Collections.frequency(chosen, c)).isBetween(1900, 2100);
  }

  @Test
  void roundRobinSpreadsAHeavyServersTurns() {
    assertThat(choices(Balance.ROUND_ROBIN, 4, 0)).containsExactly(c, a, b, c);
  }

  @Test
  void leastRequestsCountsThemByWeight() {
    a.active = 3;
    b.active = 4;
    c.active = 5;
    assertThat(choices(Balance.LEAST_REQUESTS, 5, 0)).containsOnly(c);
    c.active = 7;
    assertThat(choices(Balance.LEAST_REQUESTS, 5, 0)).containsOnly(a);
  }

  @Test
  void aHashMovesOnlyTheClientsOfTheServerThatLeft() {
    List<Fake> before = choices(Balance.IP_HASH, 500, 0);
    b.health.onUnreachable(0);
    List<Fake> after = choices(Balance.IP_HASH, 500, 1);
    assertThat(IntStream.range(0, 500).filter(i -> !before.get(i).equals(after.get(i))))
        .hasSize(Collections.frequency(before, b));
    assertThat(choices(Balance.IP_HASH, 500, 60_000)).isEqualTo(before);
  }

  @Test
  void aFullServerIsPassedOverExceptByAHash() {
    a.fullness = 0.9;
    c.fullness = 1;
    assertThat(choices(Balance.ROUND_ROBIN, 8, 0)).containsOnly(a, b);
    assertThat(choices(Balance.IP_HASH, 50, 0)).containsOnly(a, b, c);
    a.fullness = 3;
    b.fullness = 2;
    assertThat(choices(Balance.ROUND_ROBIN, 8, 0)).containsOnly(c);
  }

  @ParameterizedTest
  @EnumSource
  void aServerThatReturnsIsEasedIn(Balance balance) {
    c.health.onUnreachable(0);
    assertThat(choices(balance, 1000, 1999)).doesNotContain(c);
    assertThat(Collections.frequency(choices(balance, 1000, 2000), c)).isBetween(60, 120);
    assertThat(Collections.frequency(choices(balance, 1000, 7000), c)).isBetween(290, 380);
    assertThat(Collections.frequency(choices(balance, 1000, 12_000), c)).isBetween(450, 550);
  }

  @ParameterizedTest
  @EnumSource
  void triesUnhealthyServersWhenNoOtherIsLeft(Balance balance) {
    Balancer<Fake> balancer = new Balancer<>(List.of(a, b, c), balance);
    a.health.onUnreachable(0);
    assertThat(balancer.choose(client(1), List.of(b, c), 1)).isEqualTo(a);
    assertThat(balancer.choose(client(1), List.of(a, b, c), 1)).isNull();
    b.health.onUnreachable(0);
    c.health.onUnreachable(0);
    assertThat(choices(balance, 50, 1)).containsOnly(a, b, c);
  }

  @Test
  void failedRequestsEjectAtMostHalfOfTheServers() {
    Balancer<Fake> balancer = new Balancer<>(List.of(a, b, c), Balance.ROUND_ROBIN);
    for (int i = 0; i < 10; i++) {
      balancer.servers().forEach(server -> server.health.onFailure(balancer.mayEject(0), 0));
    }
    assertThat(choices(Balance.ROUND_ROBIN, 9, 1)).containsOnly(b, c);
  }
}
