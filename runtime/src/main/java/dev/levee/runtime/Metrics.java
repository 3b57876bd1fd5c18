package dev.levee.runtime;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** One sidecar's or detector's metrics. Every series carries the {@code service} label. */
public final class Metrics {
  private static final Path STATUS = Path.of("/proc/self/status");

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private boolean jvmBound;

  /**
   * @param role {@code sidecar} or {@code detector}
   */
  public Metrics(String service, String role) {
    registry.config().commonTags("service", service);
    Gauge.builder("levee.build.info", () -> 1)
        .description("The version and role of this process")
        .tags("version", Commands.version(), "role", role)
        .register(registry);
  }

  public MeterRegistry registry() {
    return registry;
  }

  /** The Prometheus text format. Takes milliseconds, so keep it off the event loops. */
  public synchronized String render() {
    if (!jvmBound) {
      // Not at the start, which loading the management classes would delay.
      bindJvm();
      jvmBound = true;
    }
    return registry.scrape();
  }

  private void bindJvm() {
    List.of(
            new JvmMemoryMetrics(),
            new JvmThreadMetrics(),
            new ProcessorMetrics(),
            new FileDescriptorMetrics(),
            new UptimeMetrics())
        .forEach(binder -> binder.bindTo(registry));
    // Micrometer's own pause timer appears only after a collection, and once for each cause.
    for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
      FunctionTimer.builder(
              "jvm.gc.collection",
              collector,
              GarbageCollectorMXBean::getCollectionCount,
              GarbageCollectorMXBean::getCollectionTime,
              TimeUnit.MILLISECONDS)
          .description("Time spent collecting garbage")
          .tag("gc", collector.getName())
          .register(registry);
    }
    if (Files.isReadable(STATUS)) {
      Gauge.builder("process.resident.memory", Metrics::residentBytes)
          .description("Resident memory")
          .baseUnit("bytes")
          .register(registry);
    }
  }

  private static double residentBytes() {
    try (Stream<String> lines = Files.lines(STATUS, ISO_8859_1)) {
      return lines
          .filter(line -> line.startsWith("VmRSS:"))
          .mapToDouble(line -> 1024 * Double.parseDouble(line.replaceAll("\\D", "")))
          .sum();
    } catch (IOException e) {
      return Double.NaN;
    }
  }
}
