package dev.levee.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.MemoryConfig;
import dev.levee.core.config.RedisConfig;
import dev.levee.core.net.Address;
import dev.levee.core.yaml.Document;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.store.connection.StoreObserver;
import dev.levee.store.connection.TimeSource;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.dns.AddressResolverOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Opens stores of one service, as its pods would, and closes them after the test. */
final class Pods implements AfterEachCallback {
  private static final Vertx VERTX =
      Vertx.vertx(
          new VertxOptions()
              .setEventLoopPoolSize(3)
              .setAddressResolverOptions(
                  new AddressResolverOptions()
                      .setHostsValue(
                          io.vertx.core.buffer.Buffer.buffer("127.0.0.1 localhost redis_1"))));

  /** One process's store, and what its observer heard. */
  static final class Pod implements StoreObserver {
    final AtomicLong calls = new AtomicLong();
    final AtomicLong checks = new AtomicLong();
    final AtomicLong localChecks = new AtomicLong();
    final List<Boolean> outages = new CopyOnWriteArrayList<>();
    final List<Loss> losses = new CopyOnWriteArrayList<>();
    volatile boolean mayEvict;
    SharedStore store;
    Limits limits;

    @Override
    public void called(long nanos, int carried) {
      calls.incrementAndGet();
      checks.addAndGet(carried);
    }

    @Override
    public void degraded(boolean degraded) {
      outages.add(degraded);
    }

    @Override
    public void checkedLocally() {
      localChecks.incrementAndGet();
    }

    @Override
    public void lost(Loss what) {
      losses.add(what);
    }

    @Override
    public void mayEvict(boolean now) {
      mayEvict = now;
    }

    boolean blocks(String address) {
      return store
              .decisions()
              .blockOn(Address.parse(address), System.currentTimeMillis(), any -> true)
          != null;
    }

    void awaitOutage() {
      Wait.until("an outage", store::degraded);
    }

    void awaitSharing() {
      Wait.until(
          "the end of the outage",
          () -> !store.degraded() && limits.read(Limits.hourly("any", 1)).fits());
    }
  }

  final String service;

  private final List<Pod> opened = new ArrayList<>();

  Pods() {
    this("s" + Long.toHexString(ThreadLocalRandom.current().nextLong()));
  }

  Pods(String service) {
    this.service = service;
  }

  /** A {@code redis} section with these entries, and a timeout that no healthy server reaches. */
  static RedisConfig config(String entries) {
    String yaml = "{" + entries + (entries.contains("timeout:") ? "" : ", timeout: 20s") + "}";
    Document document = Document.of("redis.yaml", yaml);
    RedisConfig config = RedisConfig.read(document.root());
    assertThat(document.diagnostics()).isEmpty();
    return config;
  }

  static RedisConfig config(TestRedis redis) {
    return config("url: " + url(redis));
  }

  static String url(TestRedis redis) {
    return "'" + redis.url() + "'";
  }

  static <T> T await(Future<T> future) {
    return future.toCompletionStage().toCompletableFuture().orTimeout(60, TimeUnit.SECONDS).join();
  }

  Pod open(TestRedis redis) {
    return open(config(redis));
  }

  Pod open(RedisConfig config) {
    return open(config, MemoryConfig.DEFAULT, TimeSource.real());
  }

  /** Each on the next event loop. */
  Pod open(RedisConfig config, MemoryConfig memory, TimeSource timing) {
    Pod pod = new Pod();
    Promise<Void> settled = Promise.promise();
    ((io.vertx.core.internal.VertxInternal) VERTX)
        .createEventLoopContext()
        .runOnContext(
            ignored -> {
              Vertx.currentContext().exceptionHandler(settled::tryFail);
              pod.store = new SharedStore(VERTX, config, service, memory, pod, timing);
              pod.limits = new Limits(pod.store.limits());
              pod.store.settled().onComplete(settled);
            });
    await(settled.future());
    opened.add(pod);
    return pod;
  }

  @Override
  public void afterEach(ExtensionContext context) {
    close();
  }

  /** Stops every pod that is open. */
  void close() {
    await(Future.all(opened.stream().map(pod -> pod.store.close()).toList()));
    opened.clear();
  }
}
