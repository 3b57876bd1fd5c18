package dev.levee.detector;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.http.RefusalCode;
import dev.levee.fixture.Caller;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.runtime.Futures;
import dev.levee.runtime.ShutdownStack;
import dev.levee.store.SharedStore;
import dev.levee.store.connection.StoreObserver;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.json.JsonObject;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;

/** One service on real Redis and Kafka: its detectors, and a pod's view of the store. */
public final class Rig implements AutoCloseable {
  public static final String TOKEN = "a-token-for-tests";
  private static final AtomicInteger SERVICES = new AtomicInteger();

  public final String service = "shop" + SERVICES.incrementAndGet();
  public final String events = service + ".events";
  public final String attacks = service + ".attacks";
  public final TestRedis redis;
  public final Config config;
  private final String bootstrap;
  private final Vertx vertx = Vertx.vertx(new VertxOptions().setEventLoopPoolSize(1));
  private final ShutdownStack parts = new ShutdownStack();

  /** On the shared servers. */
  public Rig(String rules, String detector) {
    this(TestRedis.shared(), TestKafka.shared().bootstrap(), rules, detector);
  }

  /**
   * On these servers.
   *
   * @param bootstrap empty for a system with no Kafka
   * @param detector entries of the detector section, in flow style
   */
  public Rig(TestRedis redis, String bootstrap, String rules, String detector) {
    this.redis = redis;
    this.bootstrap = bootstrap;
    config = ConfigReader.parse(yaml(rules, detector));
    parts.onClose(() -> Futures.join(vertx.close()));
  }

  public String yaml(String rules, String detector) {
    String kafka =
        "kafka: {bootstrap: '"
            + bootstrap
            + "', events_topic: "
            + events
            + ", attacks_topic: "
            + attacks
            + ", partitions: 2}\n";
    return "service: "
        + service
        + "\nredis: {url: '"
        + redis.url()
        + "', timeout: 5s}\n"
        + (bootstrap.isEmpty() ? "" : kafka)
        + "detector: {listen: '127.0.0.1:0', token: "
        + TOKEN
        + ", "
        + detector
        + "}\n"
        + rules;
  }

  /** Starts a detector, and does not wait for it to be ready. */
  public Detector start() {
    return parts.start(() -> Detector.start(config));
  }

  public Detector startReady() {
    Detector detector = start();
    Wait.until("the detector is ready", detector::ready);
    return detector;
  }

  /** The store as a sidecar that starts now would find it. */
  public SharedStore pod() {
    SharedStore store =
        SharedStore.open(vertx, config.redis(), service, config.memory(), StoreObserver.NONE);
    parts.onClose(() -> Futures.join(store.close()));
    Futures.join(store.settled());
    return store;
  }

  public static List<String> targets(SharedStore pod) {
    Futures.join(pod.decisions().refresh());
    return pod.decisions().table().list().stream().map(Decision::target).toList();
  }

  public static Caller anonymous(Detector detector) {
    return Caller.of(detector.address().port());
  }

  public static HttpResponse<String> send(
      Detector detector, String method, String path, String body) {
    return anonymous(detector)
        .with("Authorization", "Bearer " + TOKEN)
        .send(method, "/api/v1" + path, body)
        .join();
  }

  /** The answer to a call that must succeed. */
  public static JsonObject call(Detector detector, String method, String path, String body) {
    HttpResponse<String> response = send(detector, method, path, body);
    assertThat(response.statusCode()).as(response.body()).isIn(200, 201);
    return new JsonObject(response.body());
  }

  public static List<JsonObject> objects(JsonObject answer, String member) {
    return answer.getJsonArray(member).stream().map(JsonObject.class::cast).toList();
  }

  /** An attack of a moment ago, whose block lasts ten minutes. */
  public AttackRecord.Attack attack(String target, boolean enforced) {
    long nowMillis = System.currentTimeMillis() - 1000;
    Decision block =
        Decision.block(
            target, "hammering", nowMillis, nowMillis + 600_000, "100 refusals within 1m");
    return AttackRecord.Attack.of(service, block, enforced, Map.of("refusals", 100));
  }

  public Event event(String client, String tier, String path, Event.Detail detail, long count) {
    return new Event(
        System.currentTimeMillis(),
        new RequestSummary(service, client, client, false, tier, "GET", path),
        detail,
        count);
  }

  public Event refusals(String client, String path, long count) {
    return event(
        client,
        "search",
        path,
        new Event.LimitReached("search", RefusalCode.RATE_LIMIT_EXCEEDED, Event.Cause.CLIENT),
        count);
  }

  public static String text(AttackRecord record) {
    return new String(AttackFormat.encode(record), UTF_8);
  }

  public void publish(AttackRecord... records) {
    TestKafka.shared()
        .send(attacks, "any", Stream.of(records).map(Rig::text).toArray(String[]::new));
  }

  public void publish(Event... seen) {
    publish(List.of(seen));
  }

  public void publish(List<Event> seen) {
    TestKafka.shared().send(seen.stream().map(this::record).toList());
  }

  private ProducerRecord<String, String> record(Event event) {
    return new ProducerRecord<>(
        events, event.request().client(), new String(EventFormat.encode(event), UTF_8));
  }

  @Override
  public void close() {
    parts.close();
  }
}
