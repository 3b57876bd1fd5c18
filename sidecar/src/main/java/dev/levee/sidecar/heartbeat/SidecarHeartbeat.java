package dev.levee.sidecar.heartbeat;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.event.Heartbeat;
import dev.levee.runtime.Commands;
import dev.levee.runtime.Hostname;
import dev.levee.runtime.PodFault;
import dev.levee.sidecar.publish.Publisher;
import dev.levee.store.SharedStore;
import dev.levee.store.pod.HeartbeatRequest;
import dev.levee.store.pod.PodInfo;
import dev.levee.store.pod.PodRegistry;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Checks in with Redis, and with Kafka too sends heartbeats and looks for their return. */
public final class SidecarHeartbeat implements AutoCloseable {
  private static final long TICK_MILLIS = 1000;

  private final long startedNanos = System.nanoTime();
  private final Vertx vertx;
  private final SharedStore store;
  private final @Nullable Publisher publisher;
  private final HeartbeatMonitor monitor;
  private final MeterRegistry registry;
  private final String service;
  private final String name;
  private final Supplier<String> digest;
  private final long timer;

  /**
   * @param port the traffic port, which tells sidecars on one host apart
   * @param digest of the config in force
   */
  public SidecarHeartbeat(
      Vertx vertx,
      SharedStore store,
      @Nullable Publisher publisher,
      MeterRegistry registry,
      String service,
      int port,
      Supplier<String> digest) {
    this.vertx = vertx;
    this.store = store;
    this.publisher = publisher;
    this.registry = registry;
    this.service = service;
    this.digest = digest;
    name = Hostname.get() + ":" + port;
    // A random start spreads the pods over the partitions.
    monitor = new HeartbeatMonitor(this::send, ThreadLocalRandom.current().nextInt(1 << 20));
    timer =
        vertx.setPeriodic(
            TICK_MILLIS,
            publisher == null ? HeartbeatMonitor.PERIOD_MILLIS : TICK_MILLIS,
            unused -> tick());
  }

  /** A sidecar without Redis or without Kafka has the gauge too, at zero. */
  public static void export(MeterRegistry registry, @Nullable SidecarHeartbeat heartbeat) {
    Gauge.builder(
            "levee.heartbeat.age.seconds",
            () -> heartbeat == null ? 0 : requireNonNullElse(heartbeat.ageMillis(), 0L) / 1000.0)
        .description("Since the newest heartbeat that came back was sent")
        .register(registry);
  }

  private @Nullable Long ageMillis() {
    return publisher == null ? null : monitor.ageMillis(uptimeMillis());
  }

  private void tick() {
    PodInfo self =
        new PodInfo("sidecar", name, Commands.version(), digest.get(), ageMillis())
            .with(PodFault.raised(registry), PodInfo.Lag.NONE);
    Future<PodRegistry.Reply> reply = store.pods().checkIn(self, HeartbeatRequest.NONE);
    if (publisher != null) {
      reply.onSuccess(this::take);
      monitor.review(
          uptimeMillis(),
          store.degraded()
              ? "Redis is unreachable"
              : publisher.connected() ? null : "Kafka takes no events");
    }
  }

  private void take(PodRegistry.Reply reply) {
    long echoedMillis = reply.echoedUptimeMillis();
    if (monitor.isNews(echoedMillis)) {
      // The last step of a block's way is this read.
      store.decisions().refresh().onSuccess(read -> monitor.returned(echoedMillis));
    }
    monitor.requested(reply.request(), uptimeMillis());
  }

  private void send(long uptimeMillis, long turn) {
    requireNonNull(publisher)
        .sendHeartbeat(
            new Heartbeat(service, store.pods().id(), System.currentTimeMillis(), uptimeMillis),
            turn);
  }

  private long uptimeMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startedNanos);
  }

  @Override
  public void close() {
    vertx.cancelTimer(timer);
  }
}
