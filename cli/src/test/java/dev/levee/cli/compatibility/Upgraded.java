package dev.levee.cli.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.detector.Detector;
import dev.levee.fixture.Caller;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.runtime.ShutdownStack;
import dev.levee.sidecar.Sidecar;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** The current code under the sample's config, on a Redis and topics that take the samples. */
final class Upgraded implements AutoCloseable {
  private static final String TOKEN = "a-token-for-the-compatibility-tests";
  private static final String SET_FROM_HEX =
      "redis.call('SET', KEYS[1], (ARGV[1]:gsub('..', function(x) return string.char(tonumber(x, 16)) end)))";

  private final ShutdownStack parts = new ShutdownStack();
  private final SampleShop shop = parts.start(SampleShop::new);
  private final TestRedis redis = parts.start(TestRedis::start);
  private final Release release = new Release();

  /** Stands for "levee" in the names of topics, as the broker is shared. */
  private final String topicPrefix = UUID.randomUUID().toString();

  private final Set<String> topics = new HashSet<>();

  /** Writes the sample's keys whose names contain the text. They get no expiry. */
  void loadRedis(String text) {
    Release now = new Release();
    JsonObject keys = new JsonObject(Release.text("redis.json"));
    for (String key : keys.fieldNames().stream().filter(name -> name.contains(text)).toList()) {
      JsonObject stored = keys.getJsonObject(key);
      if (stored.containsKey("hex")) {
        byte[] value = now.freshCounter(HexFormat.of().parseHex(stored.getString("hex")));
        redis.call("EVAL", SET_FROM_HEX, "1", key, HexFormat.of().formatHex(value));
        continue;
      }
      boolean hash = stored.containsKey("hash");
      JsonArray pairs = stored.getJsonArray(hash ? "hash" : "zset");
      for (int i = 0; i < pairs.size(); i += 2) {
        String name = pairs.getString(i);
        String value = now.fresh(pairs.getString(i + 1));
        redis.call(hash ? "HSET" : "ZADD", key, hash ? name : value, hash ? value : name);
      }
    }
  }

  /** Writes the sample's {@code events} or {@code attacks} to their topic. */
  void loadRecords(String kind) {
    send(
        Release.rows(kind + ".tsv", "\t").stream()
            .map(
                row ->
                    record(
                        "levee." + kind,
                        row.get(0).getBytes(UTF_8),
                        release.fresh(row.get(1)).getBytes(UTF_8)))
            .toList());
  }

  /** Writes the sample's {@code state} or {@code signals} to the detector's own topics. */
  void loadInternal(String kind) {
    HexFormat hex = HexFormat.of();
    send(
        Release.rows(kind + ".txt", " ").stream()
            .map(
                row ->
                    record(
                        row.get(0),
                        hex.parseHex(row.get(1)),
                        release.freshState(hex.parseHex(row.get(2)))))
            .toList());
  }

  Sidecar startSidecar(boolean withKafka) {
    Sidecar sidecar = parts.start(() -> Sidecar.start(config(withKafka)));
    Wait.until("the sidecar is connected", sidecar::connected);
    return sidecar;
  }

  /** Gives a caller of its API, once it is ready. */
  Caller startDetector(boolean withKafka) {
    Detector detector = parts.start(() -> Detector.start(config(withKafka)));
    Wait.until("the detector is ready", detector::ready);
    return Caller.of(detector.address().port()).with("Authorization", "Bearer " + TOKEN);
  }

  /** The objects in the list that an API path answers with, such as {@code decisions}. */
  static List<JsonObject> list(Caller api, String name) {
    return new JsonObject(api.get("/api/v1/" + name).body())
        .getJsonArray(name).stream().map(JsonObject.class::cast).toList();
  }

  /** Each decision in force, as its action, target and scenario. */
  static List<String> decisions(Caller api) {
    return list(api, "decisions").stream()
        .map(
            decision ->
                String.join(
                    " ",
                    decision.getString("action"),
                    decision.getString("target").replaceFirst("^user:.*", "user"),
                    decision.getString("scenario")))
        .toList();
  }

  @Override
  public void close() {
    parts.close();
  }

  private Config config(boolean withKafka) {
    String kafka =
        withKafka
            ? "kafka: { bootstrap: '%s', events_topic: %s.events, attacks_topic: %2$s.attacks, partitions: 1 }"
                .formatted(TestKafka.shared().bootstrap(), topicPrefix)
            : "";
    // A slow test machine must not be taken for an outage, in which a pod counts alone.
    return ConfigReader.parse(
        Release.text("levee.yaml")
                .replaceFirst("(?m)^kafka:.*", kafka)
                .replaceFirst("(?m)^detector:", "$0\n  token: " + TOKEN)
            + """
            upstream: %s
            listen: 127.0.0.1:0
            admin_listen: 127.0.0.1:0
            redis: { url: "%s", timeout: 5s }
            """
                .formatted(shop.url(), redis.url()));
  }

  private ProducerRecord<byte[], byte[]> record(String sampleTopic, byte[] key, byte[] value) {
    String topic = sampleTopic.replaceFirst("levee", topicPrefix);
    if (topics.add(topic)) {
      TestKafka.shared().createTopic(topic, 1);
    }
    return new ProducerRecord<>(topic, key, value);
  }

  private static void send(List<ProducerRecord<byte[], byte[]>> records) {
    // One request at a time, since a new topic can refuse the first batch and take the second.
    Map<String, Object> settings =
        Map.of(
            "bootstrap.servers",
            TestKafka.shared().bootstrap(),
            "max.in.flight.requests.per.connection",
            1);
    try (var producer =
        new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer())) {
      for (var sent : records.stream().map(producer::send).toList()) {
        sent.get();
      }
    } catch (ExecutionException | InterruptedException e) {
      throw new AssertionError("could not write the sample to Kafka", e);
    }
  }
}
