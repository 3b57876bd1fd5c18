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

/** Requests a second across all pods, for a live view. Counts made during an outage are dropped. */
public final class TrafficCounts {
  /** How many seconds can be read. */
  public static final int MAX_SECONDS = 300;

  private static final int RING = MAX_SECONDS + 1;

  /** One second of Redis's clock. */
  public record Second(long epochSecond, long allowed, long refused) {}

  private final ControlConnections control;
  private final List<String> key;
  private final LuaScript readScript;
  private final LuaScript writeScript;

  TrafficCounts(ControlConnections control, StoreContext context, String ring) {
    this.control = control;
    key = List.of(ring);
    readScript = context.script("traffic-read");
    writeScript = context.script("traffic-write");
  }

  /** Adds the requests since the last call. Each call goes to Redis, so make one a second. */
  public void add(long allowed, long refused) {
    if (allowed > 0 || refused > 0) {
      control.loop().later(() -> control.call(writeScript, key, List.of(RING, allowed, refused)));
    }
  }

  /** The last whole seconds, oldest first, the quiet ones included. */
  public Future<List<Second>> recent(int seconds) {
    return control
        .loop()
        .submit(() -> control.call(readScript, key, List.of()))
        .map(
            reply -> {
              Map<Long, Second> counted = new HashMap<>();
              for (Response entry : reply.get(1)) {
                long[] parts =
                    Stream.of(entry.toString().split(" ", -1)).mapToLong(Long::parseLong).toArray();
                counted.put(parts[0], new Second(parts[0], parts[1], parts[2]));
              }
              long now = reply.get(0).toLong();
              return LongStream.range(now - Math.min(seconds, MAX_SECONDS), now)
                  .mapToObj(second -> counted.getOrDefault(second, new Second(second, 0, 0)))
                  .toList();
            });
  }
}
