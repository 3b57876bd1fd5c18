package dev.levee.cli.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.fixture.Caller;
import dev.levee.fixture.Wait;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A detector on the records, state and signals that 53bbe0f left in Kafka. */
class KafkaCompatibilityTest {
  private static final List<String> FOUND =
      List.of(
          "block 203.0.113.1 scanning",
          "block 2001:db8:1::/64 scanning",
          "block 203.0.113.2 filter");

  /** The decisions in force when the release stopped. */
  static final List<String> IN_FORCE =
      Stream.concat(
              FOUND.stream(),
              Stream.of(
                  "block 198.51.100.0/28 manual",
                  "block key:leaked manual",
                  "block user manual",
                  "tighten tight manual"))
          .toList();

  @Test
  void theSampleHasEveryTypeOfRecord() {
    assertThat(
            Stream.of("events.tsv", "attacks.tsv")
                .flatMap(file -> Release.rows(file, "\t").stream())
                .map(row -> new JsonObject(row.get(1)).getString("type")))
        .containsAll(
            PublicNamesCompatibilityTest.names("field").stream()
                .map(field -> field.get(0))
                .toList());
  }

  @Test
  void anEventIsWrittenAgainWithItsKeyAndAllItsMembers() {
    for (List<String> row : Release.rows("events.tsv", "\t")) {
      Event event =
          requireNonNull(EventFormat.decode(row.get(1).getBytes(UTF_8)), row.get(1)).event();
      assertKeeps(row, EventFormat.key(event), EventFormat.encode(event));
    }
  }

  @Test
  void anAttackRecordIsWrittenAgainWithItsKeyAndAllItsMembers() {
    for (List<String> row : Release.rows("attacks.tsv", "\t")) {
      AttackRecord record =
          requireNonNull(AttackFormat.decode(row.get(1).getBytes(UTF_8)), row.get(1));
      assertKeeps(row, AttackFormat.key(record), AttackFormat.encode(record));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"events", "signals"})
  void unreadRecordsLeadToTheAttacksThatTheReleaseFound(String kind) {
    try (Upgraded system = new Upgraded()) {
      if (kind.equals("events")) {
        system.loadRecords(kind);
      } else {
        system.loadInternal(kind);
      }
      Caller api = system.startDetector(true);
      Wait.untilAsserted(
          () -> assertThat(Upgraded.decisions(api)).containsExactlyInAnyOrderElementsOf(FOUND));
    }
  }

  /** One test, as a detector takes seconds to start. */
  @Test
  void decisionsComeBackAndHalfCountedAttacksEndWithTheirNextRequest() {
    try (Upgraded system = new Upgraded()) {
      // Accounts are counted by a keyed hash. The rest of Redis is as if wiped.
      system.loadRedis(":secret");
      system.loadRecords("attacks");
      system.loadInternal("state");
      Caller api = system.startDetector(true);
      Caller pod = Caller.of(system.startSidecar(true).address().port());
      Wait.untilAsserted(
          () -> assertThat(Upgraded.decisions(api)).containsExactlyInAnyOrderElementsOf(IN_FORCE));

      // Nine of ten paths were counted for each scanner, and 198.18.1.1 was blocked once before.
      // The new client goes first, so its event has been judged when the others are blocked.
      for (String address : List.of("198.18.9.1", "198.18.2.1", "198.18.1.1")) {
        assertThat(pod.from(address).status("/panel")).isEqualTo(404);
      }
      // Two of three were counted: accounts of a client, addresses of an account, blocks in a /24.
      failLogin(pod.from("198.18.3.1"), "dee");
      failLogin(pod.from("198.18.6.1"), "ann");
      assertThat(pod.from("203.0.113.3").status("/trap")).isEqualTo(403);

      Wait.untilAsserted(
          () ->
              assertThat(Upgraded.decisions(api))
                  .contains(
                      "block 198.18.2.1 scanning",
                      "block 198.18.1.1 scanning",
                      "block 198.18.3.1 credential_stuffing",
                      "tighten login account_attack",
                      "block 203.0.113.0/24 swarm"));
      assertThat(Upgraded.decisions(api)).noneMatch(decision -> decision.contains("198.18.9.1"));
      assertThat(blockedFor(pod.from("198.18.2.1"))).isBetween(minutes(110), minutes(120));
      assertThat(blockedFor(pod.from("198.18.1.1"))).isBetween(minutes(230), minutes(240));
    }
  }

  private static void failLogin(Caller client, String account) {
    String body = JsonObject.of("email", account + "@example.com", "password", "other").encode();
    assertThat(
            client
                .with("Content-Type", "application/json")
                .send("POST", "/login", body)
                .join()
                .statusCode())
        .isEqualTo(401);
  }

  private static Duration blockedFor(Caller client) {
    Wait.until("the block reaches the sidecar", () -> client.status("/") == 403);
    return Duration.ofSeconds(
        client.get("/").headers().firstValueAsLong("Retry-After").orElseThrow());
  }

  private static Duration minutes(int minutes) {
    return Duration.ofMinutes(minutes);
  }

  /** An event gets a new id each time that it is written. */
  private static void assertKeeps(List<String> row, byte[] key, byte[] value) {
    JsonObject old = new JsonObject(row.get(1));
    JsonObject written = new JsonObject(new String(value, UTF_8));
    assertThat(new String(key, UTF_8)).isEqualTo(row.get(0));
    assertThat(written.getJsonObject("data").getMap())
        .containsAllEntriesOf(old.getJsonObject("data").getMap());
    old.remove("data");
    old.remove("id");
    assertThat(written.getMap()).containsKey("id").containsAllEntriesOf(old.getMap());
  }
}
