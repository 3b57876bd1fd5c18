package dev.levee.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.MemoryConfig;
import dev.levee.fixture.TestRedis;
import dev.levee.store.connection.TimeSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.RegisterExtension;

class RedisContractTest extends LimitStoreContract {
  @RegisterExtension final Pods pods = new Pods();

  private Pods.Pod pod;

  @Override
  Limits open() {
    pod =
        pods.open(
            Pods.config(TestRedis.shared()),
            MemoryConfig.DEFAULT,
            time.timing(TimeSource.REFUSAL_MILLIS));
    return pod.limits;
  }

  /** A broken script would fall back to memory, which passes. */
  @AfterEach
  void redisGaveEveryAnswer() {
    assertThat(pod.localChecks).hasValue(0);
  }
}
