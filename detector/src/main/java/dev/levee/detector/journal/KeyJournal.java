package dev.levee.detector.journal;

import dev.levee.core.config.KafkaConfig;
import dev.levee.detector.topic.RetryingThread;
import dev.levee.runtime.Futures;
import dev.levee.runtime.Outage;
import dev.levee.runtime.ThrottledLog;
import dev.levee.runtime.kafka.KafkaClients;
import dev.levee.store.key.KeyChange;
import dev.levee.store.key.SharedKeys;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.errors.RetriableException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the run-time API keys and their revocations on a compacted topic, and restores Redis from
 * it. Each round merges the topic into this process's copy of the keys, and writes what the topic
 * lacks. So nothing waits in a queue, and a topic that is lost is filled again.
 */
public final class KeyJournal implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(KeyJournal.class);
  private static final long ROUND_MILLIS = 2000;
  private static final long RETRY_MILLIS = 1000;
  private static final long PATIENCE_MILLIS = 2000;
  private static final int MAX_WAITING = 1000;

  /** The Kafka key of the record that holds the hash secret's fingerprint. */
  private static final String SECRET = "hash-secret";

  private final KafkaConfig kafka;
  private final String name;
  private final SharedKeys keys;
  private final HashSecret secret;
  private final JournalFormat format;
  private final Outage outage;
  private final RetryingThread worker;
  private final ThrottledLog warnings = new ThrottledLog(LOG, 1, Duration.ofMinutes(10));
  private final BlockingQueue<CompletableFuture<Void>> waiting =
      new LinkedBlockingQueue<>(MAX_WAITING);

  /** Each name's last record, which is the one that compaction keeps. It need not be the latest. */
  private Map<String, KeyChange> recorded = new HashMap<>();

  private @Nullable String fingerprint;
  private boolean compacted = true;
  private volatile boolean failing;
  private volatile int unrecorded;

  public KeyJournal(
      KafkaConfig kafka,
      String service,
      SharedKeys keys,
      HashSecret secret,
      MeterRegistry registry) {
    this.kafka = kafka;
    name = topic(kafka, service);
    this.keys = keys;
    this.secret = secret;
    format = new JournalFormat(service, secret.durable());
    outage =
        new Outage(
            LOG,
            "The topic " + name,
            "changes to API keys are in force, but would not outlive Redis");
    Gauge.builder("levee.keys.unrecorded", () -> unrecorded)
        .description("Run-time API keys and revocations that Kafka is not known to keep")
        .register(registry);
    worker = new RetryingThread("levee-key-journal", this::follow, this::failed);
    worker.start();
  }

  /** It starts like the detector's other topics, so that the same ACLs cover it. */
  public static String topic(KafkaConfig kafka, String service) {
    return kafka.detectorId(service) + "-keys-v1";
  }

  /**
   * Succeeds when Kafka has the changes made so far, or after two seconds, or at once in an outage.
   */
  public Future<Void> flush() {
    CompletableFuture<Void> done = new CompletableFuture<>();
    if (outage.underWay() || !waiting.offer(done)) {
      return Future.succeededFuture();
    }
    return Future.fromCompletionStage(
        done.completeOnTimeout(null, PATIENCE_MILLIS, TimeUnit.MILLISECONDS));
  }

  private void follow() throws InterruptedException, ExecutionException {
    if (failing) {
      Thread.sleep(RETRY_MILLIS);
    }
    try (JournalTopic topic = JournalTopic.open(kafka, name)) {
      Map<String, KeyChange> fromTheStart = new HashMap<>();
      fingerprint = null;
      read(topic, fromTheStart);
      recorded = fromTheStart;
      checkPolicy(topic);
      List<CompletableFuture<Void>> callers = List.of();
      while (worker.wanted()) {
        write(topic);
        callers.forEach(caller -> caller.complete(null));
        failing = false;
        outage.end();
        callers = awaitRound();
        read(topic, recorded);
        if (!compacted) {
          checkPolicy(topic);
        }
      }
    }
  }

  private void checkPolicy(JournalTopic topic) throws InterruptedException, ExecutionException {
    compacted = topic.ensureCompacted();
    if (!compacted) {
      warnings.warn(
          "the topic {} deletes old records, and with them API keys and revocations; set its"
              + " cleanup.policy to compact",
          name);
    }
  }

  private List<CompletableFuture<Void>> awaitRound() throws InterruptedException {
    List<CompletableFuture<Void>> callers = new ArrayList<>();
    CompletableFuture<Void> first = waiting.poll(ROUND_MILLIS, TimeUnit.MILLISECONDS);
    if (first != null) {
      callers.add(first);
      waiting.drainTo(callers);
    }
    return callers;
  }

  /** Restores only at the end, so that a key does not work again until its revocation is read. */
  private void read(JournalTopic topic, Map<String, KeyChange> last)
      throws InterruptedException, ExecutionException {
    Map<String, KeyChange> latest = new HashMap<>();
    topic.readToEnd(
        (key, value) -> {
          if (key.equals(SECRET)) {
            fingerprint = value.isEmpty() ? null : value;
          } else if (key.startsWith(JournalFormat.PREFIX)) {
            String keyName = key.substring(JournalFormat.PREFIX.length());
            KeyChange change = format.decode(value);
            if (change != null && change.name().equals(keyName)) {
              last.put(keyName, change);
              latest.merge(keyName, change, (old, next) -> next.supersedes(old) ? next : old);
            } else {
              last.remove(keyName);
              warnings.warn(
                  "skipped a record of the topic {} that is malformed, or not signed with this"
                      + " hash secret; that is expected only after clients.hash_secret has changed",
                  name);
            }
          }
        });
    if (!latest.isEmpty()) {
      Futures.join(keys.restore(latest.values()));
    }
  }

  private void write(JournalTopic topic) throws InterruptedException, ExecutionException {
    List<KeyChange> missing = missing();
    Map<String, String> records = new HashMap<>();
    missing.forEach(
        change -> records.put(JournalFormat.PREFIX + change.name(), format.encode(change)));
    String nextFingerprint = secret.compare(fingerprint);
    if (nextFingerprint != null) {
      records.put(SECRET, nextFingerprint);
    }
    topic.write(records);
    missing.forEach(change -> recorded.put(change.name(), change));
    unrecorded = compacted ? 0 : recorded.size();
  }

  private List<KeyChange> missing() {
    return keys.changes().stream()
        .filter(change -> !change.equals(recorded.get(change.name())))
        .toList();
  }

  /**
   * The scenarios already say when Kafka is unreachable, so that matters here only if a change
   * waits.
   */
  private void failed(Exception cause) {
    unrecorded = missing().size();
    boolean passing =
        cause instanceof RetriableException || cause.getCause() instanceof RetriableException;
    if (failing && (unrecorded > 0 || !passing)) {
      outage.begin(KafkaClients.reason(kafka, cause));
    }
    failing = true;
  }

  @Override
  public void close() {
    worker.close();
  }
}
