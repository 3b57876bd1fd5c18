package dev.levee.detector.journal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.client.ApiKey;
import dev.levee.detector.Detector;
import dev.levee.detector.Rig;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.runtime.Futures;
import dev.levee.store.SharedStore;
import dev.levee.store.key.KeyChange;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Redis loses data while no process runs that could remember it. */
class KeyJournalTest {
  private static final String USERS = "clients: {jwt: {secret: " + "s".repeat(32) + "}}";
  private static final String SECRET = "a-secret-of-the-operator";

  private final TestKafka kafka = TestKafka.shared();
  @AutoClose private final TestRedis redis = TestRedis.start("--dbfilename", "snapshot.rdb");
  @AutoClose private final LogCapture log = new LogCapture();

  @Test
  void aRevocationOutlivesRedisAndEveryProcess() {
    try (Rig rig = rig("clients: {hash_secret: " + SECRET + "}")) {
      Detector first = rig.start();
      String leaked = add(first, "leaked");
      add(first, "kept");
      redis.call("SAVE");
      Rig.call(first, "DELETE", "/keys/leaked", "");
      String newer = add(first, "newer");
      awaitRecord(rig, "newer");
      first.close();
      ApiKey forged =
          new ApiKey("forged", ApiKey.digest("x"), null, null, Set.of(), 0, 0, 0, List.of());
      kafka.send(
          topic(rig),
          "key:forged",
          "not JSON",
          new JournalFormat(rig.service, null).encode(new KeyChange("forged", 5, forged)),
          new JournalFormat(rig.service, "a guess").encode(new KeyChange("forged", 5, forged)));

      redis.kill();
      redis.restart();
      SharedStore pod = rig.pod();
      assertThat(names(pod)).containsExactly("kept", "leaked");
      Detector second = rig.start();

      Wait.untilAsserted(() -> assertThat(names(pod)).containsExactly("kept", "newer"));
      assertThat(pod.keys().bySha256(ApiKey.digest(leaked))).isNull();
      Wait.until("the report", () -> metric(second, "levee_store_loss_timestamp_seconds") > 0);
      assertThat(log.containing("skipped a record of the topic")).hasSize(1);
      assertThat(log.containing("clients.hash_secret is not set")).isEmpty();
      assertThat(String.join("", kafka.values(topic(rig)))).doesNotContain(leaked, newer, SECRET);
    }
  }

  @Test
  void aSecretThatOnlyRedisKeepsIsWarnedOfAndItsLossReported() {
    try (Rig rig = rig(USERS)) {
      Detector first = rig.start();
      assertThat(log.containing("clients.hash_secret is not set")).hasSize(1);
      assertThat(metric(first, "levee_hash_secret_at_risk")).isOne();
      add(first, "kept");
      awaitRecord(rig, "kept");
      String secret = (String) redis.call("GET", "levee:v1:{" + rig.service + "}:secret");
      Wait.until("the fingerprint", () -> kafka.values(topic(rig)).size() >= 2);
      assertThat(metric(first, "levee_hash_secret_replaced_timestamp_seconds")).isZero();
      first.close();

      redis.call("FLUSHALL");
      Detector second = rig.start();

      Wait.until(
          "the report", () -> metric(second, "levee_hash_secret_replaced_timestamp_seconds") > 0);
      assertThat(log.containing("the hash secret was lost")).hasSize(1);
      assertThat(names(rig.pod())).containsExactly("kept");
      assertThat(String.join("", kafka.values(topic(rig)))).doesNotContain(secret);
    }
  }

  @Test
  void aTopicThatIsReplacedIsCompactedAndFilledAgain() throws Exception {
    try (Rig rig = rig("");
        Admin admin = Admin.create(Map.of("bootstrap.servers", kafka.bootstrap()))) {
      kafka.createTopic(topic(rig), 2);
      Detector detector = rig.start();
      add(detector, "kept");
      awaitRecord(rig, "kept");
      ConfigResource topic = new ConfigResource(ConfigResource.Type.TOPIC, topic(rig));
      Wait.Check compacted =
          () ->
              assertThat(
                      admin
                          .describeConfigs(List.of(topic))
                          .all()
                          .get()
                          .get(topic)
                          .get("cleanup.policy")
                          .value())
                  .isEqualTo("compact");
      Wait.untilAsserted(compacted);

      admin.deleteTopics(List.of(topic(rig))).all().get();

      Wait.until(
          "a new topic",
          () ->
              admin
                      .describeTopics(List.of(topic(rig)))
                      .allTopicNames()
                      .get()
                      .get(topic(rig))
                      .partitions()
                      .size()
                  == 1);
      awaitRecord(rig, "kept");
      Wait.untilAsserted(compacted);
      Wait.until("the gauge", () -> metric(detector, "levee_keys_unrecorded") == 0);
    }
  }

  private Rig rig(String rules) {
    return new Rig(redis, kafka.bootstrap(), rules, "");
  }

  private void awaitRecord(Rig rig, String name) {
    Wait.until(
        "the record",
        () ->
            kafka.records(topic(rig)).stream()
                .anyMatch(record -> record.key().equals("key:" + name)));
  }

  private static String topic(Rig rig) {
    return KeyJournal.topic(rig.config.kafka(), rig.service);
  }

  private static String add(Detector detector, String name) {
    return Rig.call(detector, "POST", "/keys", "{\"name\": \"" + name + "\"}").getString("key");
  }

  private static List<String> names(SharedStore pod) {
    return Futures.join(pod.keys().list()).stream().map(ApiKey::name).toList();
  }

  private static double metric(Detector detector, String name) {
    return Rig.anonymous(detector).metric(name);
  }
}
