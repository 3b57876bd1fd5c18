package dev.levee.detector.api;

import dev.levee.core.units.Units;
import dev.levee.runtime.PodFault;
import dev.levee.store.pod.PodInfo;
import dev.levee.store.pod.PodRegistry;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Judges the pods' signs of life. A problem impairs protection, and a warning does not. */
final class FleetHealth {
  /** Three check-ins of a sidecar without Kafka, which has the slowest. */
  static final long SILENT_MILLIS = 15 * Units.SECOND;

  /** As in the sidecar's own log. */
  static final long OVERDUE_MILLIS = 30 * Units.SECOND;

  private static final int MAX_NAMED = 3;

  private record Finding(boolean impairs, String text) {}

  private final List<PodRegistry.Entry> live;
  private final boolean withKafka;
  private final JsonArray pods = new JsonArray();
  private final List<String> problems = new ArrayList<>();
  private final List<String> warnings = new ArrayList<>();
  private final int unlisted;

  /**
   * @param connected how many processes use this Redis for the service, listed or not
   * @param withKafka whether this detector's config has Kafka
   */
  FleetHealth(List<PodRegistry.Entry> entries, OptionalInt connected, boolean withKafka) {
    this.withKafka = withKafka;
    live = entries.stream().filter(entry -> !silent(entry)).toList();
    unlisted = Math.max(0, connected.orElse(0) - live.size());
    Map<Finding, List<String>> affected = new LinkedHashMap<>();
    for (PodRegistry.Entry entry : withoutReplaced(entries)) {
      List<Finding> findings = findings(entry);
      pods.add(json(entry, findings));
      findings.forEach(
          finding -> affected.computeIfAbsent(finding, f -> new ArrayList<>()).add(label(entry)));
    }
    affected.forEach(
        (finding, names) ->
            (finding.impairs ? problems : warnings).add(named(names) + ": " + finding.text + "."));
    judgeTheWhole(connected.isPresent());
  }

  JsonArray pods() {
    return pods;
  }

  /** How many processes use Redis and leave no sign of life, as those of release 53bbe0f do. */
  int unlisted() {
    return unlisted;
  }

  List<String> problems() {
    return problems;
  }

  List<String> warnings() {
    return warnings;
  }

  /** The records that wait for all detectors together. */
  long lagRecords() {
    return live.stream().mapToLong(entry -> entry.pod().lag().records()).sum();
  }

  /** How far behind the slowest detector is. */
  long lagMillis() {
    return live.stream().mapToLong(entry -> entry.pod().lag().millis()).max().orElse(0);
  }

  /** Leaves out a killed process if a newer one has its name, as after a restart. */
  private static List<PodRegistry.Entry> withoutReplaced(List<PodRegistry.Entry> entries) {
    Map<String, Long> newest =
        entries.stream()
            .collect(
                Collectors.toMap(FleetHealth::label, PodRegistry.Entry::seenMillis, Math::max));
    return entries.stream()
        .filter(
            entry -> !silent(entry) || entry.seenMillis() >= newest.getOrDefault(label(entry), 0L))
        .toList();
  }

  private List<Finding> findings(PodRegistry.Entry entry) {
    PodInfo pod = entry.pod();
    boolean sidecar = pod.role().equals("sidecar");
    if (silent(entry)) {
      // The other detectors take over a lost one's work. A sidecar without Redis gets no blocks.
      return List.of(
          new Finding(
              sidecar,
              "it has stopped checking in, so it was killed, hangs or cannot reach Redis; a killed pod leaves this list after 10m"));
    }
    List<Finding> findings = new ArrayList<>();
    for (String gauge : pod.faults()) {
      PodFault fault = PodFault.ofGauge(gauge);
      findings.add(
          fault == null
              ? new Finding(false, "its metric " + gauge.replace('.', '_') + " shows a fault")
              : new Finding(fault.impairs(), fault.text()));
    }
    Long heartbeatMillis = pod.heartbeatAgeMillis();
    if (heartbeatMillis != null && heartbeatMillis > OVERDUE_MILLIS) {
      findings.add(
          new Finding(
              true,
              "its heartbeats do not come back, so new attacks on it may not be blocked; its log gives the likely cause"));
    } else if (heartbeatMillis == null && sidecar && withKafka) {
      findings.add(
          new Finding(
              false, "it runs without Kafka, so it enforces blocks and reports no attacks"));
    }
    if (pod.lag().millis() > OVERDUE_MILLIS) {
      findings.add(
          new Finding(
              true,
              "it reads events more than 30s late, so blocks come late; give it more CPU, or add detectors"));
    }
    return findings;
  }

  private void judgeTheWhole(boolean allCounted) {
    if (unlisted > 0) {
      warnings.add(
          (unlisted == 1 ? "1 more pod uses" : unlisted + " more pods use")
              + " this Redis without checking in. Pods of an earlier release do that, and so do those that are starting.");
    } else if (live.stream().noneMatch(entry -> entry.pod().role().equals("sidecar"))) {
      if (allCounted) {
        problems.add(
            "No sidecar is connected, so nothing enforces decisions; start one with this service name and this Redis.");
      } else {
        warnings.add(
            "No sidecar checks in. Either none runs, or all are of an earlier release; allow Redis's PUBSUB NUMSUB to tell which.");
      }
    }
    warnOfMix("versions", PodInfo::version);
    warnOfMix("configs", PodInfo::digest);
  }

  private void warnOfMix(String what, Function<PodInfo, String> member) {
    Set<String> values =
        live.stream().map(entry -> member.apply(entry.pod())).collect(Collectors.toSet());
    if (values.size() > 1) {
      warnings.add(
          "The pods run %s different %s, which is normal only during a rollout."
              .formatted(values.size(), what));
    }
  }

  private static JsonObject json(PodRegistry.Entry entry, List<Finding> findings) {
    PodInfo pod = entry.pod();
    JsonObject json =
        new JsonObject()
            .put("role", pod.role())
            .put("name", pod.name())
            .put("version", pod.version())
            .put("config", pod.digest())
            .put("last_seen", ApiJson.time(entry.seenMillis()))
            .put("silent_seconds", Math.max(0, entry.silentMillis()) / Units.SECOND)
            .put("state", state(entry, findings))
            .put("faults", ApiJson.array(findings, Finding::text));
    Long heartbeatMillis = pod.heartbeatAgeMillis();
    return heartbeatMillis == null || silent(entry)
        ? json
        : json.put("heartbeat_seconds", heartbeatMillis / Units.SECOND);
  }

  private static String state(PodRegistry.Entry entry, List<Finding> findings) {
    if (silent(entry)) {
      return "silent";
    } else if (findings.isEmpty()) {
      return "ok";
    }
    return findings.stream().anyMatch(Finding::impairs) ? "impaired" : "warning";
  }

  private static boolean silent(PodRegistry.Entry entry) {
    return entry.silentMillis() > SILENT_MILLIS;
  }

  private static String label(PodRegistry.Entry entry) {
    return entry.pod().role() + " " + entry.pod().name();
  }

  private static String named(List<String> labels) {
    String first = String.join(", ", labels.subList(0, Math.min(labels.size(), MAX_NAMED)));
    return "On "
        + first
        + (labels.size() > MAX_NAMED ? " and " + (labels.size() - MAX_NAMED) + " more" : "");
  }
}
