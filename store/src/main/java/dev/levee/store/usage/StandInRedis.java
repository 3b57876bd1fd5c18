package dev.levee.store.usage;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.levee.core.config.MemoryConfig;
import dev.levee.core.config.RedisConfig;
import dev.levee.core.net.Endpoint;
import dev.levee.store.connection.Health;
import dev.levee.store.connection.KeyLayout;
import dev.levee.store.connection.StoreContext;
import dev.levee.store.connection.StoreEventLoop;
import dev.levee.store.connection.StoreObserver;
import dev.levee.store.connection.TimeSource;
import dev.levee.store.connection.TopologyRefresher;
import io.vertx.core.Vertx;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * Answers the usage script as Redis would, and stores nothing. A sidecar warms its Redis client up
 * against this, so that pods which start during an attack add no load to the real server.
 */
public final class StandInRedis {
  private static final long TIMEOUT_MILLIS = 5000;
  private static final double WINDOW_MILLIS = 60_000;
  private static final int READING_BYTES = 5 * Double.BYTES;

  private final Predicate<String> full;

  /**
   * @param full tells, by its key, whether a counter has no room
   */
  public StandInRedis(Predicate<String> full) {
    this.full = full;
  }

  /** A store for the calling event loop that talks to a stand-in, and reports no outage. */
  public static RedisLimits connect(Vertx vertx, Endpoint standIn, StoreObserver observer) {
    RedisConfig config =
        new RedisConfig(
            List.of(standIn),
            new RedisConfig.Standalone(),
            RedisConfig.Login.NONE,
            0,
            null,
            "levee",
            TIMEOUT_MILLIS,
            RedisConfig.OnFailure.DENY);
    StoreEventLoop loop = new StoreEventLoop(vertx, StoreEventLoop.current(vertx));
    Health health = new Health(config, observer);
    health.close();
    StoreContext context =
        new StoreContext(
            config,
            new KeyLayout(config.prefix(), "warm-up"),
            new TopologyRefresher(loop, config, health),
            health,
            observer,
            TimeSource.real());
    RedisLimits limits =
        new RedisLimits(loop, context, new Fallback(context, MemoryConfig.DEFAULT.maxSubjects()));
    limits.tend();
    return limits;
  }

  /** Reads one command and answers it. */
  public void answer(InputStream in, OutputStream out) throws IOException {
    List<String> words = new ArrayList<>();
    for (int left = readLength(in); left > 0; left--) {
      words.add(new String(in.readNBytes(readLength(in)), ISO_8859_1));
      in.skipNBytes(2);
    }
    if (words.get(0).equalsIgnoreCase("HELLO")) {
      // As an old server answers. The client then goes on without a handshake.
      out.write("-ERR unknown command 'HELLO'\r\n".getBytes(ISO_8859_1));
      return;
    }
    if (!words.get(0).regionMatches(true, 0, "EVAL", 0, 4)) {
      out.write("+OK\r\n".getBytes(ISO_8859_1));
      return;
    }
    int keysEnd = 3 + Integer.parseInt(words.get(2));
    if (keysEnd == words.size()) {
      // Only the probe of a new connection has no arguments.
      out.write((":" + System.currentTimeMillis() + "\r\n").getBytes(ISO_8859_1));
      return;
    }
    if (words.get(3).endsWith(":freed")) {
      out.write("*2\r\n:1\r\n:0\r\n".getBytes(ISO_8859_1));
      return;
    }
    byte[] readings =
        readings(
            UsageCall.counterIndexes(words.get(keysEnd).getBytes(ISO_8859_1)).stream()
                .map(index -> words.get(3 + index))
                .toList());
    out.write(("$" + readings.length + "\r\n").getBytes(ISO_8859_1));
    out.write(readings);
    out.write("\r\n".getBytes(ISO_8859_1));
  }

  /** Takes the key of each charge. */
  private byte[] readings(List<String> keys) {
    long nowMillis = System.currentTimeMillis();
    ByteBuffer reply =
        ByteBuffer.allocate(Double.BYTES + keys.size() * READING_BYTES)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putDouble((double) nowMillis);
    for (String key : keys) {
      boolean refused = full.test(key);
      reply
          .putDouble(1)
          .putDouble(WINDOW_MILLIS)
          .putDouble(refused ? WINDOW_MILLIS : 0)
          .putDouble(0)
          .putDouble(refused ? 0 : (double) nowMillis);
    }
    return reply.array();
  }

  /** The number in a line like {@code *3} or {@code $12}. */
  private static int readLength(InputStream in) throws IOException {
    int length = 0;
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) {
        throw new EOFException();
      }
      if (next >= '0' && next <= '9') {
        length = length * 10 + next - '0';
      }
    }
    return length;
  }
}
