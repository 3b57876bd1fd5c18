package dev.levee.detector.enforce;

import dev.levee.core.config.Config;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Keywords;
import dev.levee.runtime.ThrottledLog;
import dev.levee.store.decision.SharedDecisions;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps Redis in step with the attack topic. Every instance applies every record: writes merge, so
 * a second one changes nothing, and no failover stands between an attack and its block.
 *
 * <p>The topic's past is summed up in an {@link AttackTopicState} before any of it is written.
 * Otherwise an empty Redis would hold each old block for a moment, until its lift had been read.
 */
public final class Enforcer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Enforcer.class);

  /** A lift from the future would keep its target from being blocked until then. */
  private static final long MAX_AHEAD_MILLIS = 5 * Units.MINUTE;

  private final String service;
  private final InstantSource clock;
  private final AttackTopicState topicState;
  private final History history = new History();
  private final EnforcerMetrics metrics;
  private final RedisDecisionWriter writer;
  private final ThrottledLog news = new ThrottledLog(LOG, 50, Duration.ofSeconds(10));
  private final ThrottledLog warnings = new ThrottledLog(LOG, 1, Duration.ofMinutes(1));
  private volatile boolean caughtUp;

  public Enforcer(
      Config config, SharedDecisions shared, MeterRegistry registry, InstantSource clock) {
    this.service = config.service();
    this.clock = clock;
    topicState = new AttackTopicState(clock, config.memory().maxDecisions());
    metrics = new EnforcerMetrics(registry, clock);
    writer =
        new RedisDecisionWriter(
            shared,
            topicState::lifts,
            () -> caughtUp ? topicState.decisions() : List.of(),
            metrics);
    shared.onWipe(
        () -> {
          metrics.wiped();
          writer.restore();
        });
  }

  public History history() {
    return history;
  }

  /** Takes the next record of the attack topic, whatever it holds. */
  public void read(byte[] bytes) {
    AttackRecord record = AttackFormat.decode(bytes);
    if (record == null) {
      metrics.read(EnforcerMetrics.ReadResult.MALFORMED);
    } else if (!record.service().equals(service)) {
      metrics.read(EnforcerMetrics.ReadResult.OTHER_SERVICE);
    } else if (record.timeMillis() > clock.millis() + MAX_AHEAD_MILLIS) {
      metrics.read(EnforcerMetrics.ReadResult.FUTURE);
      warnings.warn(
          "skipped a record of the attack topic dated {}; check the detectors' clocks",
          Instant.ofEpochMilli(record.timeMillis()));
    } else {
      metrics.read(
          isObserved(record)
              ? EnforcerMetrics.ReadResult.OBSERVED
              : EnforcerMetrics.ReadResult.ENFORCED);
      take(record, caughtUp);
    }
  }

  /** Whether nothing waits for Redis, or something has just been written. */
  public boolean keepsUp() {
    return writer.keepsUp();
  }

  /** Says that the topic's past has been read. */
  public void caughtUp() {
    caughtUp = true;
    writer.restore();
  }

  /** Takes an action of this instance's operator, without waiting for it to come round by Kafka. */
  void take(AttackRecord record) {
    take(record, true);
  }

  /** The moment of a target's last lift, or 0. */
  long liftedAt(Decision.Action action, String target) {
    return topicState.liftedAt(action, target);
  }

  private void take(AttackRecord record, boolean fresh) {
    if (!isObserved(record) && topicState.add(record) && fresh) {
      writer.write(record);
    }
    if (history.add(record) && fresh) {
      log(record);
    }
  }

  private void log(AttackRecord record) {
    var line =
        news.at(org.slf4j.event.Level.INFO)
            .addKeyValue("action", Keywords.normalize(record.action().name()))
            .addKeyValue("target", record.target());
    if (record instanceof AttackRecord.Decided decided) {
      line.addKeyValue("scenario", decided.decision().scenario())
          .addKeyValue("until", Instant.ofEpochMilli(decided.decision().untilMillis()))
          .addKeyValue("reason", decided.decision().reason())
          .log(decided.enforced() ? "decided" : "observed");
    } else {
      line.log("lifted");
    }
  }

  private static boolean isObserved(AttackRecord record) {
    return record instanceof AttackRecord.Decided decided && !decided.enforced();
  }

  @Override
  public void close() {
    writer.close();
  }
}
