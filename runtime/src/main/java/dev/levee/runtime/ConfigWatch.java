package dev.levee.runtime;

import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.config.LogConfig;
import dev.levee.core.rule.Rules;
import dev.levee.core.rule.UsageResets;
import dev.levee.core.yaml.Diagnostic;
import dev.levee.core.yaml.Encodings;
import io.vertx.config.ConfigRetriever;
import io.vertx.config.ConfigRetrieverOptions;
import io.vertx.config.ConfigStoreOptions;
import io.vertx.core.Vertx;
import io.vertx.core.json.JsonObject;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Puts a changed config file in force, or keeps the last good one and says why. */
public final class ConfigWatch implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ConfigWatch.class);
  private static final long SCAN_MILLIS = 400;

  /** How long a file must stay as it is before it is taken for finished. */
  private static final long SETTLE_MILLIS = 600;

  /**
   * The further wait for a file that has only lost its end, as one does that is being rewritten.
   */
  private static final long SHORTENED_MILLIS = 2400;

  private final Vertx vertx;
  private final Config started;
  private final ConfigMetrics metrics;
  private final Map<String, Function<Config, @Nullable Object>> fixed;
  private final Consumer<Config> apply;
  private final AtomicLong changes = new AtomicLong();
  private @Nullable ConfigRetriever scanner;
  private byte[] inForce = new byte[0];
  private LogConfig log;
  private Rules rules;
  private boolean closed;

  private ConfigWatch(
      Vertx vertx,
      Config started,
      Metrics metrics,
      Map<String, Function<Config, @Nullable Object>> fixed,
      Consumer<Config> apply) {
    this.vertx = vertx;
    this.started = started;
    this.metrics = new ConfigMetrics(metrics.registry(), started.digest());
    this.fixed = new TreeMap<>(fixed);
    this.apply = apply;
    this.log = started.log();
    this.rules = started.rules();
  }

  /**
   * Starts to watch, in the background.
   *
   * @param file null for a config that never changes, which still has its metrics
   * @param fixed the settings that need a restart, by name
   * @param apply called on a worker thread, one call at a time; throws to refuse the config. Its
   *     service, ports, {@code proxy}, {@code redis}, {@code memory} and {@code kafka} are always
   *     those of the start.
   */
  public static ConfigWatch start(
      Vertx vertx,
      @Nullable ConfigFile file,
      Config started,
      Metrics metrics,
      Map<String, Function<Config, @Nullable Object>> fixed,
      Consumer<Config> apply) {
    ConfigWatch watch = new ConfigWatch(vertx, started, metrics, fixed, apply);
    // A pipe, such as the shell's <(...), can be read only once.
    if (file != null && Files.isRegularFile(file.path()) && !file.path().startsWith("/dev/")) {
      vertx
          .executeBlocking(Executors.callable(() -> watch.scan(file)), false)
          .onFailure(e -> LOG.error("the config will not be reloaded", e));
    }
    return watch;
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (scanner != null) {
      scanner.close();
    }
  }

  private synchronized void scan(ConfigFile file) {
    if (closed) {
      return;
    }
    inForce = file.loaded();
    ConfigStoreOptions store =
        new ConfigStoreOptions()
            .setType(ConfigChangeStore.TYPE)
            .setConfig(JsonObject.of(ConfigChangeStore.PATH, file.path().toString()));
    scanner =
        ConfigRetriever.create(
            vertx, new ConfigRetrieverOptions().setScanPeriod(SCAN_MILLIS).addStore(store));
    scanner.listen(
        change -> {
          String fingerprint =
              change.getNewConfiguration().getString(ConfigChangeStore.FINGERPRINT);
          settle(file, changes.incrementAndGet(), fingerprint, SETTLE_MILLIS);
        });
  }

  private void settle(ConfigFile file, long change, String fingerprint, long millis) {
    vertx.setTimer(
        millis,
        due ->
            vertx.executeBlocking(
                Executors.callable(() -> reload(file, change, fingerprint, millis)), false));
  }

  private synchronized void reload(
      ConfigFile file, long change, String fingerprint, long waitedMillis) {
    if (closed || change != changes.get()) {
      return;
    }
    try {
      byte[] content = file.read();
      if (Arrays.equals(content, inForce) && !metrics.stale()) {
        return;
      }
      String now = KeyedHash.sha256(content);
      if (!now.equals(fingerprint)) {
        settle(file, change, now, SETTLE_MILLIS);
      } else if (isShortened(content) && waitedMillis < SHORTENED_MILLIS) {
        settle(file, change, now, SHORTENED_MILLIS);
      } else {
        enforce(read(file, content));
        inForce = content;
      }
    } catch (RuntimeException refused) {
      LOG.error(
          "the config was not reloaded, and the last good one stays in force: {}",
          refused instanceof Failure ? refused.getMessage() : refused);
      metrics.failed();
    }
  }

  private boolean isShortened(byte[] content) {
    return content.length > 0
        && content.length < inForce.length
        && Arrays.mismatch(content, inForce) == content.length;
  }

  private Config read(ConfigFile file, byte[] content) {
    String text = Encodings.decode(content);
    if (text.replaceAll("(?m)#.*|^---", "").isBlank()) {
      throw Failure.usage(file.path() + " is empty");
    }
    if (isShortened(content)
        && !text.endsWith("\n")
        && !Encodings.decode(inForce).startsWith("\n", text.length())) {
      throw Failure.usage(
          file.path()
              + " breaks off in the middle of a line; if it is whole, end it with a line break");
    }
    ConfigReader.Loaded result = file.parse(content);
    if (result.config() == null) {
      throw Failure.usage(
          result.findings().stream()
              .filter(Diagnostic::fatal)
              .map(Diagnostic::toString)
              .collect(Collectors.joining(" | ")));
    }
    result.findings().forEach(warning -> LOG.warn("{}", warning));
    return result.config();
  }

  private void enforce(Config next) {
    apply.accept(
        new Config(
            started.service(),
            started.listen(),
            started.adminListen(),
            next.upstream(),
            started.proxy(),
            next.tls(),
            started.redis(),
            started.memory(),
            started.kafka(),
            next.log(),
            next.detector(),
            next.rules(),
            next.digest()));
    if (!next.log().equals(log)) {
      log = next.log();
      Logs.configure(log);
    }
    List<String> waiting =
        fixed.entrySet().stream()
            .filter(
                setting ->
                    !Objects.equals(
                        setting.getValue().apply(started), setting.getValue().apply(next)))
            .map(Map.Entry::getKey)
            .toList();
    LOG.atInfo().addKeyValue("digest", next.digest()).log("reloaded the config");
    UsageResets.between(rules, next.rules()).forEach(warning -> LOG.warn("{}", warning));
    rules = next.rules();
    if (!waiting.isEmpty()) {
      LOG.warn(
          "a change to {} needs a restart; the rest of the config is in force",
          String.join(", ", waiting));
    }
    metrics.reloaded(next.digest(), !waiting.isEmpty());
  }
}
