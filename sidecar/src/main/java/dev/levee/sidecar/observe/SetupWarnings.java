package dev.levee.sidecar.observe;

import dev.levee.core.classify.SetupWarning;
import dev.levee.core.units.Units;
import dev.levee.core.verdict.Gate;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Shows the config mistakes that traffic reveals: each as a log line an hour, and as a gauge. */
public final class SetupWarnings {
  private static final Logger LOG = LoggerFactory.getLogger(SetupWarnings.class);

  private final Supplier<Gate> gate;
  private final Map<SetupWarning, Long> loggedAtMillis = new HashMap<>();
  private volatile List<SetupWarning> current = List.of();

  public SetupWarnings(MeterRegistry registry, Supplier<Gate> gate) {
    this.gate = gate;
    for (SetupWarning.Kind kind : SetupWarning.Kind.values()) {
      Gauge.builder(
              "levee.setup.warnings",
              () -> current.stream().filter(warning -> warning.kind() == kind).count())
          .tag("kind", kind.name().toLowerCase(Locale.ROOT))
          .description("Mistakes in the config that traffic has shown; the log names each")
          .register(registry);
    }
  }

  /** Call from one thread, about once a second. */
  public void tick(long nowMillis) {
    current = gate.get().warnings(nowMillis - Units.HOUR);
    loggedAtMillis.values().removeIf(millis -> millis <= nowMillis - Units.HOUR);
    for (SetupWarning warning : current) {
      if (loggedAtMillis.putIfAbsent(warning, nowMillis) == null) {
        LOG.warn("{}", warning.message());
      }
    }
  }
}
