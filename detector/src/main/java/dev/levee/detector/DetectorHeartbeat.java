package dev.levee.detector;

import dev.levee.runtime.Commands;
import dev.levee.runtime.Hostname;
import dev.levee.runtime.PodFault;
import dev.levee.store.pod.HeartbeatRequest;
import dev.levee.store.pod.PodInfo;
import dev.levee.store.pod.PodRegistry;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Vertx;
import java.util.function.Supplier;

/** Checks in with Redis each second, and there asks the sidecars for heartbeats. */
final class DetectorHeartbeat implements AutoCloseable {
  private static final long TICK_MILLIS = 1000;

  private final Vertx vertx;
  private final long timer;

  /** The suppliers give the digest of the config in force, and what to ask of the sidecars. */
  DetectorHeartbeat(
      Vertx vertx,
      PodRegistry pods,
      MeterRegistry registry,
      int port,
      Supplier<String> digest,
      Supplier<HeartbeatRequest> request) {
    this.vertx = vertx;
    String name = Hostname.get() + ":" + port;
    timer =
        vertx.setPeriodic(
            TICK_MILLIS,
            unused ->
                pods.checkIn(
                    new PodInfo("detector", name, Commands.version(), digest.get(), null)
                        .with(PodFault.raised(registry), lag(registry)),
                    request.get()));
  }

  private static PodInfo.Lag lag(MeterRegistry registry) {
    Gauge records = registry.find("levee.detector.lag.records").gauge();
    Gauge seconds = registry.find("levee.detector.lag.seconds").gauge();
    return records == null || seconds == null
        ? PodInfo.Lag.NONE
        : new PodInfo.Lag((long) records.value(), (long) (seconds.value() * 1000));
  }

  @Override
  public void close() {
    vertx.cancelTimer(timer);
  }
}
