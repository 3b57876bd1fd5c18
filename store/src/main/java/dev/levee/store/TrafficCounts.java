package dev.levee.store;

import dev.levee.store.connection.ControlConnections;
import dev.levee.store.connection.LuaScript;
import dev.levee.store.connection.StoreContext;
import io.vertx.core.Future;
import io.vertx.redis.client.Response;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Requests across all pods, by the second for a live view and by the minute for a longer one.
 * Counts made during an outage are dropped.
 */
public final class TrafficCounts {
  /** How many seconds can be read. */
  public static final int MAX_SECONDS = 300;

  /** How many minutes can be read. */
  public static final int MAX_MINUTES = 24 * 60;

  /** One second of Redis's clock. */
  public record Second(long epochSecond, long allowed, long refused) {}

  /**
   * One minute of Redis's clock.
   *
   * @param seconds how much of it has begun: 60 for all but the current one
   */
  public record Minute(long epochSecond, int seconds, long allowed, long refused) {}

  /** A ring as it was read, with each entry under its first second. */
  private record Ring(long nowSecond, Map<Long, Second> entries) {
    Second at(long second) {
      return entries.getOrDefault(second, new Second(second, 0, 0));
    }

    Minute minuteFrom(long second) {
      Second counts = at(second);
      return new Minute(
          second, (int) Math.min(60, nowSecond - second + 1), counts.allowed, counts.refused);
    }
  }

  private final ControlConnections control;
  private final List<String> rings;
  private final LuaScript readScript;
  private final LuaScript writeScript;

  /** The rings are the key of the seconds and, if minutes are kept, the key of those. */
  TrafficCounts(ControlConnections control, StoreContext context, String... rings) {
    this.control = control;
    this.rings = List.of(rings);
    readScript = context.script("traffic-read");
    writeScript = context.script("traffic-write");
  }

  /** Adds the requests since the last call. Each call goes to Redis, so make one a second. */
  public void add(long allowed, long refused) {
    if (allowed > 0 || refused > 0) {
      control
          .loop()
          .later(
              () ->
                  control.call(
                      writeScript,
                      rings,
                      List.of(allowed, refused, MAX_SECONDS + 1, 1, MAX_MINUTES, 60)));
    }
  }

  /** The last whole seconds, oldest first, the quiet ones included. */
  public Future<List<Second>> recent(int seconds) {
    return read(rings.get(0))
        .map(
            ring ->
                LongStream.range(ring.nowSecond - Math.min(seconds, MAX_SECONDS), ring.nowSecond)
                    .mapToObj(ring::at)
                    .toList());
  }

  /** The last minutes up to the current one, oldest first, the quiet ones included. */
  public Future<List<Minute>> recentMinutes(int minutes) {
    return read(rings.get(1))
        .map(
            ring -> {
              long current = ring.nowSecond / 60;
              return LongStream.rangeClosed(current - Math.min(minutes, MAX_MINUTES) + 1, current)
                  .mapToObj(minute -> ring.minuteFrom(minute * 60))
                  .toList();
            });
  }

  private Future<Ring> read(String ring) {
    return control
        .loop()
        .submit(() -> control.call(readScript, List.of(ring), List.of()))
        .map(
            reply -> {
              Map<Long, Second> entries = new HashMap<>();
              for (Response entry : reply.get(1)) {
                long[] parts =
                    Stream.of(entry.toString().split(" ", -1)).mapToLong(Long::parseLong).toArray();
                entries.put(parts[0], new Second(parts[0], parts[1], parts[2]));
              }
              return new Ring(reply.get(0).toLong(), entries);
            });
  }
}
