package dev.levee.detector.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.DetectorConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.net.AddressSet;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Document;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The steps under one config, with events at the times a test names. Time 0 is {@link #START}. */
public final class Watch {
  static final long START = Instant.parse("2026-12-21T10:00:00Z").toEpochMilli();

  final List<AttackRecord.Attack> attacks = new ArrayList<>();
  final InMemoryDetector steps;

  Watch(String detectorYaml) {
    steps = new InMemoryDetector(policy(detectorYaml), attacks::add);
  }

  /** For the service {@code shop}, which trusts the proxy 198.18.0.200. */
  public static DetectionSettings policy(String detectorYaml) {
    Document document =
        Document.of("detector.yaml", detectorYaml.isEmpty() ? "mode: enforce" : detectorYaml);
    DetectorConfig config = DetectorConfig.read(document.root());
    assertThat(document.diagnostics()).isEmpty();
    return new DetectionSettings("shop", config, AddressSet.of("198.18.0.200")::overlaps);
  }

  static RequestSummary visit(String client) {
    return new RequestSummary(
        "shop",
        client,
        client.matches("(key|user):.*") ? "192.0.2.1" : client,
        false,
        "api",
        "GET",
        "/");
  }

  static Event.LimitReached refusal(Event.Cause cause) {
    return new Event.LimitReached("api", RefusalCode.RATE_LIMIT_EXCEEDED, cause);
  }

  public static Event refusals(long timeMillis, String client, long count) {
    return new Event(timeMillis, visit(client), refusal(Event.Cause.CLIENT), count);
  }

  static long at(String offset) {
    return START + Units.millis(offset);
  }

  void see(Event event) {
    steps.see(event, event.timeMillis());
  }

  void hammer(String offset, String client) {
    see(refusals(at(offset), client, 100));
  }

  /** Fifty clients of different ranges are refused once each. */
  void flood(String offset) {
    for (int n = 0; n < 50; n++) {
      see(refusals(at(offset), "203.0." + n + ".1", 1));
    }
  }

  void lift(String offset, Decision.Action action, String target) {
    steps.accept(new Signal.Lifted(action, target, at(offset)), at(offset));
  }

  /** Like {@code hammering blocks 203.0.113.7 for 10m}, or {@code … would block …}. */
  List<String> told() {
    return attacks.stream().map(Watch::tell).toList();
  }

  private static String tell(AttackRecord.Attack attack) {
    Decision decision = attack.decision();
    String verb = decision.action().name().toLowerCase(Locale.ROOT);
    return String.join(
            " ",
            decision.scenario(),
            attack.enforced() ? verb + "s" : "would " + verb,
            decision.target())
        + (decision.action() == Decision.Action.TIGHTEN ? " to " + decision.factor() : "")
        + " for "
        + Units.duration(decision.untilMillis() - decision.sinceMillis());
  }
}
