package dev.levee.store;

import java.time.InstantSource;

/**
 * Where time comes from, here and in Redis.
 *
 * @param lua what starts every script, like {@code clock.lua}
 * @param refusalMillis for how long a refusal is repeated without asking Redis
 */
record Timing(InstantSource clock, String lua, long refusalMillis) {
  /** Under a second, which is how soon a reset or a refund elsewhere has to be felt. */
  static final long REFUSAL_MILLIS = 900;

  static Timing real() {
    return new Timing(InstantSource.system(), Script.text("clock"), REFUSAL_MILLIS);
  }
}
