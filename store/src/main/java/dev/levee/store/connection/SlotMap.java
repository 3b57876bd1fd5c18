package dev.levee.store.connection;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.net.Endpoint;
import io.vertx.redis.client.Response;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which master holds which keys. Outside a cluster there is one range, of all slots. */
public record SlotMap(List<Range> ranges) {
  private static final int SLOTS = 16384;

  static final SlotMap UNKNOWN = new SlotMap(List.of());

  record Range(int first, int last, Endpoint master) {}

  public SlotMap {
    ranges = ranges.stream().sorted(Comparator.comparingInt(Range::first)).toList();
  }

  static SlotMap of(Endpoint master) {
    return new SlotMap(List.of(new Range(0, SLOTS - 1, master)));
  }

  /** Reads {@code CLUSTER SLOTS}, in which a node without a host is on the one that was asked. */
  static SlotMap read(Response reply, Endpoint asked) {
    List<Range> ranges = new ArrayList<>();
    for (Response range : reply) {
      Response master = range.get(2);
      String host = Objects.toString(master.get(0), "");
      ranges.add(
          new Range(
              range.get(0).toInteger(),
              range.get(1).toInteger(),
              new Endpoint(host.isEmpty() ? asked.host() : host, master.get(1).toInteger())));
    }
    return new SlotMap(ranges);
  }

  /** The cluster's CRC-16 (XMODEM) of a hash tag. */
  public static int slot(String tag) {
    int crc = 0;
    for (byte next : tag.getBytes(UTF_8)) {
      int top = (crc >>> 8 ^ next) & 0xff;
      top ^= top >>> 4;
      crc = (crc << 8 ^ top << 12 ^ top << 5 ^ top) & 0xffff;
    }
    return crc % SLOTS;
  }

  @Nullable Endpoint master(int slot) {
    int from = 0;
    int to = ranges.size();
    while (from < to) {
      int middle = (from + to) >>> 1;
      Range range = ranges.get(middle);
      if (slot < range.first()) {
        to = middle;
      } else if (slot > range.last()) {
        from = middle + 1;
      } else {
        return range.master();
      }
    }
    return null;
  }

  public List<Endpoint> masters() {
    return ranges.stream().map(Range::master).distinct().toList();
  }

  /** Some hash tag that this server holds, if it holds any. */
  public Optional<String> tagOn(Endpoint server) {
    return masters().contains(server)
        ? Stream.iterate(0, n -> n + 1)
            .map(String::valueOf)
            .filter(tag -> server.equals(master(slot(tag))))
            .findFirst()
        : Optional.empty();
  }
}
