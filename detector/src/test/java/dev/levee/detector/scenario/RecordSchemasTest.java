package dev.levee.detector.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.InputFormat;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.event.Heartbeat;
import dev.levee.core.http.Response;
import dev.levee.core.limit.MemoryStore;
import dev.levee.core.net.Address;
import dev.levee.core.verdict.Exchange;
import dev.levee.core.verdict.Gate;
import dev.levee.core.verdict.Verdict;
import dev.levee.fixture.TestData;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds what the real gate and the real steps write against the schemas in the docs. */
class RecordSchemasTest {
  private static final String CONFIG =
      """
      service: shop
      keys: [{ name: acme, sha256: "%s" }]
      filters: [{ name: php, match: { path: { suffix: .php } }, block_for: 5m }]
      tiers:
        - { name: login, match: POST /login, login: { account: query.user } }
        - { name: api, match: /api, limits: [{ quota: 2/day, per: api_key, thresholds: [50] }] }
      """
          .formatted(KeyedHash.sha256("k".getBytes(UTF_8)));

  private final List<Event> events = new ArrayList<>();
  private final Watch watch = new Watch("");

  @Test
  void everyTypeHasASchemaThatItsRecordsFit() throws IOException {
    List<byte[]> records = new ArrayList<>();
    play();
    for (Event event : events) {
      records.add(EventFormat.encode(event));
      assertThat(EventFormat.decode(EventFormat.encode(event)).event()).isEqualTo(event);
      watch.see(event);
    }
    List<AttackRecord> decided = new ArrayList<>(watch.attacks);
    assertThat(watch.attacks)
        .extracting(attack -> attack.decision().scenario())
        .contains(
            "filter", "scanning", "account_attack", "spread_stuffing", "stuffing_participant");
    decided.add(
        AttackRecord.Manual.of(
            "shop",
            Decision.block("192.0.2.0/24", Decision.MANUAL, Watch.START, Watch.at("1h"), "")));
    decided.add(
        AttackRecord.Lift.of("shop", Decision.Action.TIGHTEN, "login", Watch.START, "a sale"));
    for (AttackRecord record : decided) {
      records.add(AttackFormat.encode(record));
      assertThat(AttackFormat.decode(AttackFormat.encode(record))).isEqualTo(record);
    }

    records.add(new Heartbeat("shop", "pod", 1_800_000_000_000L, 5000).encode());

    Map<String, Schema> schemas = new HashMap<>();
    for (byte[] bytes : records) {
      JsonObject record = new JsonObject(new String(bytes, UTF_8));
      String file = record.getString("type") + ".json";
      String text = Files.readString(TestData.project("docs/schemas/" + file));
      Schema schema =
          schemas.computeIfAbsent(
              file,
              unused ->
                  SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                      .getSchema(text, InputFormat.JSON));
      assertThat(schema.validate(record.encode(), InputFormat.JSON)).as(record.encode()).isEmpty();
      JsonObject described =
          new JsonObject(text)
              .getJsonObject("properties")
              .getJsonObject("data")
              .getJsonObject("properties");
      assertThat(described.fieldNames()).containsAll(record.getJsonObject("data").fieldNames());

      record.getJsonObject("data").remove("service");
      assertThat(schema.validate(record.encode(), InputFormat.JSON)).isNotEmpty();
    }
    assertThat(
            TestData.project("docs/schemas")
                .toFile()
                .list((folder, name) -> name.endsWith(".v1.json")))
        .containsExactlyInAnyOrderElementsOf(schemas.keySet());
  }

  private void play() {
    InstantSource clock = InstantSource.fixed(Instant.ofEpochMilli(Watch.START));
    Gate gate =
        new Gate(
            ConfigReader.parse(CONFIG),
            new Gate.Dependencies(
                new MemoryStore(clock, 1000),
                new DecisionTable(clock, 100),
                ApiKeyLookup.NONE,
                JwtVerifier.NONE,
                new KeyedHash("s"),
                events::add,
                clock));
    gate.judge(new Asked("203.0.113.1", "GET", "/a.php", null, 200));
    for (int n = 0; n < 30; n++) {
      gate.judge(new Asked("203.0.113.2", "GET", "/api", "k", 200));
      gate.judge(new Asked("2001:db8::1", "GET", "/word" + n, null, 404));
      gate.judge(new Asked("203.1." + n + ".1", "POST", "/login?user=ann", null, 401));
    }
    for (int n = 0; n < 3; n++) {
      gate.judge(new Asked("203.0.113.3", "POST", "/login?user=u" + n, null, 401));
    }
  }

  private record Asked(String address, String method, String target, String key, int status)
      implements Exchange {
    @Override
    public Address peer() {
      return Address.parse(address);
    }

    @Override
    public String header(String name) {
      return name.equals("x-api-key") ? key : null;
    }

    @Override
    public List<String> headers(String name) {
      return Stream.ofNullable(header(name)).toList();
    }

    @Override
    public void readBody(int maxBytes, Consumer<byte[]> done) {
      done.accept(new byte[0]);
    }

    @Override
    public void after(long delayMillis, Runnable task) {
      throw new AssertionError("no limit here has a queue");
    }

    @Override
    public void onLeave(Runnable task) {}

    @Override
    public void decide(Verdict verdict) {
      if (verdict instanceof Verdict.Admitted admitted) {
        admitted.answered(Response.of(status), (name, value) -> {});
        admitted.finished();
      }
    }
  }
}
