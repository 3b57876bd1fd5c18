package dev.levee.core.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class ServerHealthTest {
  private final ServerHealth health = new ServerHealth();

  private void fail(int times, long nowMillis) {
    for (int i = 0; i < times; i++) {
      health.onFailure(true, nowMillis);
    }
  }

  @Test
  void onlyFiveFailuresInARowEject() {
    fail(4, 0);
    health.onSuccess(0);
    fail(4, 0);
    assertThat(health.isAvailable(0)).isTrue();
    fail(1, 0);
    assertThat(health.isAvailable(1999)).isFalse();
    assertThat(health.isAvailable(2000)).isTrue();
  }

  @Test
  void anEjectionDoublesUpToItsCapUntilTheServerWorks() {
    long now = 0;
    for (long millis : new long[] {2000, 4000, 8000, 16_000, 30_000, 30_000}) {
      health.onUnreachable(now);
      health.onUnreachable(now + 1);
      now += millis;
      assertThat(health.isAvailable(now - 1)).isFalse();
      assertThat(health.isAvailable(now)).isTrue();
      assertThat(health.isHealthy()).isFalse();
    }
    health.onSuccess(now);
    assertThat(health.isHealthy()).isTrue();
    health.onUnreachable(now);
    assertThat(health.isAvailable(now + 2000)).isTrue();
  }

  @Test
  void twoChecksInARowChangeItsState() {
    health.onCheck(false, 0);
    health.onCheck(true, 1);
    health.onCheck(false, 2);
    assertThat(health.isAvailable(2)).isTrue();
    health.onCheck(false, 3);
    health.onCheck(true, 4);
    assertThat(health.isAvailable(100_000)).isFalse();
    health.onCheck(true, 100_000);
    assertThat(health.isAvailable(100_000)).isTrue();
    assertThat(health.share(100_000)).isEqualTo(0.1);
  }

  @Test
  void aPassedCheckEndsOnlyAnEjectionForBeingUnreachable() {
    health.onUnreachable(0);
    health.onCheck(true, 1);
    assertThat(health.isAvailable(1)).isTrue();
    fail(5, 2);
    health.onCheck(true, 3);
    assertThat(health.isAvailable(3)).isFalse();
  }
}
