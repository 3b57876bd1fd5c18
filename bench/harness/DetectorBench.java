import dev.levee.core.classify.PathClassifier;
import dev.levee.core.classify.Signatures;
import dev.levee.core.classify.Trait;
import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.config.KafkaConfig;
import dev.levee.core.config.LogConfig;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.login.LoginOutcome;
import dev.levee.detector.scenario.DetectionSettings;
import dev.levee.detector.stream.ScenarioStream;
import dev.levee.embedded.EmbeddedKafka;
import dev.levee.embedded.Loopback;
import dev.levee.runtime.Logs;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.DoubleSupplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Run by bench/detector: fills a broker, then starts itself again as the detector. */
public final class DetectorBench {
  private static final int CLIENTS = 50_000;
  private static final int PROBES = 100;
  private static final long START_MILLIS = System.currentTimeMillis();
  private static final long DEADLINE_MILLIS = START_MILLIS + 600_000;
  private static final PathClassifier PATHS = new PathClassifier(Signatures.BUILT_IN);
  private static final Event.Detail REFUSAL =
      new Event.LimitReached("api", RefusalCode.RATE_LIMIT_EXCEEDED, Event.Cause.CLIENT);

  public static void main(String[] args) throws Exception {
    Logs.configure(LogConfig.DEFAULT);
    int events = Integer.parseInt(args[1]);
    if (args[0].equals("detect")) {
      detect(KafkaConfig.of(args[2]), events);
    } else {
      try (EmbeddedKafka broker =
          EmbeddedKafka.start(
              Path.of(args[2]), Loopback.freePort(), Map.of("log.retention.bytes", "-1"))) {
        drive(KafkaConfig.of(broker.bootstrap()), events);
      }
    }
    System.exit(0);
  }

  private static void drive(KafkaConfig kafka, int events) throws Exception {
    try (Admin admin = Admin.create(new HashMap<>(kafka.clientProperties(Map.of())))) {
      admin.createTopics(List.of(new NewTopic(kafka.eventsTopic(), 6, (short) 1))).all().get();
    }
    // Large batches, because the broker shares this core and each request costs it time.
    try (var producer = producer(kafka, Map.of("linger.ms", "200", "batch.size", "262144"))) {
      Random random = new Random(1);
      for (int n = 0; n < events; n++) {
        producer.send(record(kafka, mixed(random)));
      }
    }
    progress("the topic is filled");
    Process detector = startDetector(kafka, events);
    try (var producer = producer(kafka, Map.of("linger.ms", "2"))) {
      String result = detector.inputReader().readLine();
      if (result == null) {
        throw new IllegalStateException("the detector ended without a result");
      }
      System.out.println("| Detector | Result |\n|---|---|\n" + result);
      progress("the events are read");
      probe(kafka, producer);
      progress("the attacks are timed");
    } finally {
      detector.destroyForcibly().waitFor();
    }
  }

  private static KafkaProducer<byte[], byte[]> producer(
      KafkaConfig kafka, Map<String, String> settings) {
    return new KafkaProducer<>(
        new HashMap<>(kafka.clientProperties(settings)),
        new ByteArraySerializer(),
        new ByteArraySerializer());
  }

  /** With the flags that the launcher gives a detector. */
  private static Process startDetector(KafkaConfig kafka, int events) throws IOException {
    String java = ProcessHandle.current().info().command().orElseThrow();
    String classPath = System.getProperty("java.class.path");
    return new ProcessBuilder(
            "taskset",
            "-c",
            "1",
            java,
            "-XX:+UseSerialGC",
            "-Xms192m",
            "-Xmn128m",
            "-Xmx512m",
            "-XX:MinHeapFreeRatio=60",
            "-XX:MaxInlineLevel=8",
            "-XX:FreqInlineSize=120",
            "-XX:InlineSmallCode=1000",
            "-cp",
            classPath,
            DetectorBench.class.getName(),
            "detect",
            Integer.toString(events),
            kafka.bootstrap())
        .redirectError(ProcessBuilder.Redirect.INHERIT)
        .start();
  }

  /** Refusals 70%, misses 10%, pages served after a miss 10%, logins 10%; none is merged. */
  private static Event mixed(Random random) {
    int client = random.nextInt(CLIENTS);
    String address = "240.1." + client / 250 + "." + client % 250;
    int luck = random.nextInt(100);
    if (luck < 70) {
      return event(address, "api", "/api/items", REFUSAL, 1);
    } else if (luck < 90) {
      String path = "/page" + random.nextInt(1000);
      return event(address, "api", path, new Event.ResponseSeen(luck < 80 ? 404 : 200), 1);
    }
    boolean failed = luck < 92;
    Event.Detail login = new Event.LoginAttempted("a" + client, failed ? 401 : 200, failed ? LoginOutcome.FAILURE : LoginOutcome.SUCCESS);
    return event(address, "login", "/login", login, 1);
  }

  /** With the kind of its path and its traits, as a sidecar sends it. */
  private static Event event(String client, String tier, String path, Event.Detail detail, int n) {
    String method = detail instanceof Event.LoginAttempted ? "POST" : "GET";
    boolean served = detail instanceof Event.ResponseSeen seen && seen.status() == 200;
    Set<Trait> traits = served ? Set.of(Trait.SERVED) : Set.of();
    RequestSummary request =
        new RequestSummary(
            "default", client, client, false, tier, method, path, null, PATHS.of(path).kind(), traits);
    return new Event(System.currentTimeMillis(), request, detail, n);
  }

  private static ProducerRecord<byte[], byte[]> record(KafkaConfig kafka, Event event) {
    return new ProducerRecord<>(
        kafka.eventsTopic(), EventFormat.key(event), EventFormat.encode(event));
  }

  private static void probe(KafkaConfig kafka, KafkaProducer<byte[], byte[]> producer)
      throws InterruptedException {
    Map<String, Object> client =
        new HashMap<>(kafka.clientProperties(Map.of("isolation.level", "read_committed")));
    try (var consumer =
        new KafkaConsumer<>(client, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      TopicPartition attacks = new TopicPartition(kafka.attacksTopic(), 0);
      consumer.assign(List.of(attacks));
      consumer.position(attacks);
      long[] millis = new long[PROBES];
      for (int n = 0; n < PROBES; n++) {
        Thread.sleep(37 + n);
        String target = "241.0." + n + ".1";
        long start = System.nanoTime();
        producer.send(record(kafka, event(target, null, "/", REFUSAL, 100)));
        for (boolean seen = false; !seen; checkDeadline()) {
          for (var found : consumer.poll(Duration.ofSeconds(1))) {
            seen |= AttackFormat.decode(found.value()).target().equals(target);
          }
        }
        millis[n] = (System.nanoTime() - start) / 1_000_000;
      }
      Arrays.sort(millis);
      System.out.printf(
          "| Event to attack, median and slowest of %d | %d ms, %d ms |%n",
          PROBES, millis[PROBES / 2], millis[PROBES - 1]);
    }
  }

  private static void detect(KafkaConfig kafka, int events) throws Exception {
    // If the parent is ended early, this process must not go on using the core.
    ProcessHandle.current()
        .parent()
        .orElseThrow()
        .onExit()
        .thenRun(() -> Runtime.getRuntime().halt(1));
    Config config = ConfigReader.parse("service: default");
    SimpleMeterRegistry registry = new SimpleMeterRegistry();
    DetectionSettings settings = new DetectionSettings(config.service(), config.detector(), config.rules()::neverBlocks);
    ScenarioStream.start(kafka, settings, registry, InstantSource.system());
    DoubleSupplier read =
        registry.get("levee.detector.events").tag("outcome", "accepted").functionCounter()::count;

    await(read, 1);
    long first = System.nanoTime();
    double warm = await(read, events / 2);
    long start = System.nanoTime();
    double measured = await(read, events) - warm;
    double seconds = (System.nanoTime() - start) / 1e9;
    System.out.printf(
        "| Events a second on one core, while warming up and after | %,.0f, %,.0f |%n",
        warm / ((start - first) / 1e9), measured / seconds);
    // Serves the probes until the parent ends it, or goes away.
    System.in.readAllBytes();
  }

  private static double await(DoubleSupplier count, int wanted) throws InterruptedException {
    while (count.getAsDouble() < wanted) {
      checkDeadline();
      Thread.sleep(10);
    }
    return count.getAsDouble();
  }

  private static void progress(String step) {
    System.err.printf("%d s: %s%n", (System.currentTimeMillis() - START_MILLIS) / 1000, step);
  }

  private static void checkDeadline() {
    if (System.currentTimeMillis() > DEADLINE_MILLIS) {
      System.err.println("gave up after ten minutes");
      System.exit(1);
    }
  }
}
