package dev.levee.store;

import dev.levee.fixture.TestRedis;
import dev.levee.store.connection.TimeSource;
import java.time.Instant;
import java.time.InstantSource;
import java.util.UUID;

/** A clock that a test moves, for this JVM and for the scripts in the shared Redis. */
final class FakeTime implements InstantSource {
  /** Monday, 21 December 2026, 10:00 UTC. */
  static final long START = 1_797_847_200_000L;

  /** Keys still expire by the real clock, so they get a grace that outlasts the test. */
  static final long GRACE_MILLIS = 600_000;

  private final String key = "clock:" + UUID.randomUUID();
  private volatile long micros;

  FakeTime() {
    set(START);
  }

  @Override
  public Instant instant() {
    return Instant.EPOCH.plusSeconds(micros / 1_000_000).plusNanos(micros % 1_000_000 * 1000);
  }

  long micros() {
    return micros;
  }

  void advance(long by) {
    advanceMicros(by * 1000);
  }

  void advanceMicros(long by) {
    setMicros(micros + by);
  }

  void set(long to) {
    setMicros(to * 1000);
  }

  private void setMicros(long to) {
    TestRedis.shared().call("SET", key, Long.toString(to));
    micros = to;
  }

  TimeSource timing(long refusalMillis) {
    return new TimeSource(
        this,
        "local micros = redis.call('GET', '"
            + key
            + "') + 0\n"
            + "local now, grace = math.floor(micros / 1000), "
            + GRACE_MILLIS
            + "\n",
        refusalMillis);
  }
}
