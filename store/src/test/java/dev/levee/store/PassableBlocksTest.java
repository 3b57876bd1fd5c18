package dev.levee.store;

import static dev.levee.core.units.Units.HOUR;
import static dev.levee.store.Pods.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.decision.Decision;
import dev.levee.fixture.TestRedis;
import dev.levee.store.decision.SharedDecisions;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PassableBlocksTest {
  @RegisterExtension final Pods pods = new Pods();
  private final TestRedis redis = TestRedis.shared();

  /** A release without challenges writes its copy of an unpassable block as the passable one. */
  @ParameterizedTest
  @ValueSource(longs = {HOUR / 2, HOUR, 2 * HOUR})
  void anUnpassableBlockStandsBesideThePassableOneInEitherOrder(long millis) {
    long now = System.currentTimeMillis();
    SharedDecisions decisions = pods.open(redis).store.decisions();
    Decision first = Decision.block("203.0.113.7", "scanning", now, now + HOUR, "");
    Decision second = Decision.block("203.0.113.7", "scanning", now, now + millis, "").unpassable();
    Decision third = Decision.block("203.0.113.8", "scanning", now, now + millis, "").unpassable();
    Decision fourth = Decision.block("203.0.113.8", "scanning", now, now + HOUR, "");

    for (Decision block : new Decision[] {first, second, third, fourth}) {
      assertThat(await(decisions.put(block))).isTrue();
    }

    assertThat(pods.open(redis).store.decisions().table().list())
        .containsExactlyInAnyOrder(first, second, third, fourth);
  }
}
