package dev.levee.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.KeyedHash;
import dev.levee.fixture.TestRedis;
import dev.levee.store.key.KeyRecord;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a process of release 53bbe0f does in Redis, by that release's own scripts. */
record EarlierRelease(TestRedis redis, String service) {
  private static final List<String> API_KEYS = List.of("meta", "keys");

  void put(ApiKey key) {
    run("key-write", API_KEYS, channel(), "100000", version(), key.name(), KeyRecord.json(key));
  }

  void remove(String name) {
    run("key-write", API_KEYS, channel(), "100000", version(), name, "");
  }

  /** Puts a copy of the keys into an empty Redis. */
  void restore(ApiKey... copy) {
    Stream<String> records =
        Stream.of(copy).flatMap(key -> Stream.of(key.name(), KeyRecord.json(key)));
    run(
        "key-restore",
        API_KEYS,
        Stream.concat(Stream.of(channel(), version()), records).toArray(String[]::new));
  }

  /** The names of the keys that a new process finds. */
  List<String> keyNames() {
    List<?> reply = (List<?>) run("key-read", API_KEYS, "", "0");
    List<?> page = reply.size() == 1 ? List.of() : (List<?>) reply.get(2);
    return IntStream.range(0, page.size() / 2).mapToObj(i -> page.get(2 * i).toString()).toList();
  }

  void block(String address) {
    long now = System.currentTimeMillis();
    String record =
        """
        {"decisions": {"manual 1.0":
          {"scenario": "manual", "since": "%d", "ends": "%d", "factor": "1.0", "reason": ""}}}
        """
            .formatted(now, now + Limits.HOUR);
    List<String> keys =
        List.of("meta", "decisions", "decisions:changes", "decisions:automatic", "decisions:kept");
    run("decision-write", keys, channel(), "100000", "1000", "block:" + address, record);
  }

  String key(String name) {
    return "levee:v1:{" + service + "}:" + name;
  }

  private String channel() {
    return key("changed");
  }

  private static String version() {
    return KeyedHash.randomSecret();
  }

  private Object run(String script, List<String> keys, String... arguments) {
    String source = text("connection/clock") + text("53bbe0f/" + script);
    List<String> command = new ArrayList<>(List.of("EVAL", source, "" + keys.size()));
    keys.forEach(name -> command.add(key(name)));
    command.addAll(List.of(arguments));
    return redis.call(command.toArray(String[]::new));
  }

  private static String text(String script) {
    try (InputStream in =
        requireNonNull(EarlierRelease.class.getResourceAsStream(script + ".lua"))) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
