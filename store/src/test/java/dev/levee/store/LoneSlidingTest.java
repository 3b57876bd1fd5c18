package dev.levee.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.levee.core.config.MemoryConfig;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.limit.CounterState;
import dev.levee.fixture.TestRedis;
import dev.levee.store.connection.KeyLayout;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The script for a single sliding charge must leave the bytes that the batch script would. */
class LoneSlidingTest {
  private static final String HEX =
      "return (string.gsub(redis.call('GET', KEYS[1]) or '', '.',"
          + " function(c) return string.format('%02x', c:byte()) end))";

  @RegisterExtension final Pods pods = new Pods();
  private final TestRedis redis = TestRedis.shared();
  private final FakeTime time = new FakeTime();

  @ParameterizedTest
  @ValueSource(longs = {50, 1000, Limits.HOUR})
  void bothScriptsAnswerAndStoreTheSame(long window) {
    Limits limits = pods.open(Pods.config(redis), MemoryConfig.DEFAULT, time.timing(0)).limits;
    KeyLayout layout = new KeyLayout("levee", pods.service);
    CounterSpec counter = Limits.counter("c", new Algorithm.Sliding(window));
    // A second charge sends a request to the batch script.
    Charge companion = Limits.hourly("companion", 1_000_000);
    Random random = new Random(window);
    Set<Boolean> fitted = new HashSet<>();
    for (int step = 0; step < 400; step++) {
      // Mostly within a few entries; now and then past the window, or backwards.
      long span = window * 1000 * (random.nextInt(25) == 0 ? 60 : 1) / 30;
      time.advanceMicros(random.nextLong(-span / 4, span));
      long amount = random.nextInt(10) == 0 ? random.nextInt(20) : 20;
      long cost = random.nextInt(4);
      Charge lone = Charge.of(counter, "lone", amount, cost);
      Charge batched = Charge.of(counter, "batched", amount, cost);

      CounterState state = limits.take(lone);
      assertThat(state).isEqualTo(limits.charge(batched, companion).states().get(0));
      assertThat(redis.call("EVAL", HEX, "1", layout.counter(lone)))
          .isEqualTo(redis.call("EVAL", HEX, "1", layout.counter(batched)));
      assertThat((Long) redis.call("PTTL", layout.counter(lone)))
          .isCloseTo((Long) redis.call("PTTL", layout.counter(batched)), within(20_000L));
      fitted.add(state.fits());
      if (state.fits() && random.nextInt(10) == 0) {
        limits.refund(lone, state);
        limits.refund(batched, state);
      }
    }
    assertThat(fitted).hasSize(2);
  }
}
