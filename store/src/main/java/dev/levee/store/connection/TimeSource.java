package dev.levee.store.connection;

import java.time.InstantSource;

/**
 * Where time comes from, here and in Redis.
 *
 * @param lua what starts every script, like {@code clock.lua}
 * @param refusalMillis for how long a refusal is repeated with no word from Redis
 */
public record TimeSource(InstantSource clock, String lua, long refusalMillis) {
  /** Under a second, which is how soon a reset or a refund elsewhere has to be felt. */
  public static final long REFUSAL_MILLIS = 900;

  public static TimeSource real() {
    return new TimeSource(
        InstantSource.system(), LuaScript.text("connection/clock"), REFUSAL_MILLIS);
  }
}
