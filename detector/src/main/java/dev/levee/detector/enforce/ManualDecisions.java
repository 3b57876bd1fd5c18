package dev.levee.detector.enforce;

import static java.util.Objects.requireNonNull;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.yaml.Keywords;
import dev.levee.store.decision.SharedDecisions;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * An operator's blocks, tightenings and lifts. Each goes to Redis first, so it needs no Kafka, and
 * is then recorded on the attack topic. With Redis unreachable, it fails and nothing is recorded.
 */
public final class ManualDecisions {
  /**
   * What came of a block or a tightening.
   *
   * @param decision the new one, or an earlier manual one that outlasts it
   * @param recorded whether Kafka has the record yet
   */
  public record Made(Decision decision, boolean changed, boolean recorded) {}

  /**
   * What came of a lift.
   *
   * @param decisions those that were in force
   */
  public record Lifted(List<Decision> decisions, boolean recorded) {}

  private final String service;
  private final SharedDecisions shared;
  private final Enforcer enforcer;
  private final Function<AttackRecord, Future<Boolean>> topic;
  private final InstantSource clock;
  private final Map<String, Counter> counts = new HashMap<>();

  /**
   * Counts each action in the registry.
   *
   * @param topic records an action, and tells whether that is done yet
   */
  public ManualDecisions(
      String service,
      SharedDecisions shared,
      Enforcer enforcer,
      Function<AttackRecord, Future<Boolean>> topic,
      MeterRegistry registry,
      InstantSource clock) {
    this.service = service;
    this.shared = shared;
    this.enforcer = enforcer;
    this.topic = topic;
    this.clock = clock;
    for (String action : List.of("block", "tighten", "lift")) {
      counts.put(
          action,
          Counter.builder("levee.manual.actions")
              .description("What operators did through this instance")
              .tag("action", action)
              .register(registry));
    }
  }

  public Future<Made> make(
      Decision.Action action,
      String target,
      long forMillis,
      double factor,
      String reason,
      String by) {
    return shared
        .refresh()
        .compose(
            current -> {
              // After the last lift, even one of this millisecond or from a clock that is ahead.
              long liftedMillis =
                  Math.max(
                      enforcer.liftedAt(action, target), shared.table().liftedAt(action, target));
              long sinceMillis = Math.max(clock.millis(), liftedMillis + 1);
              Decision decision =
                  new Decision(
                          action,
                          target,
                          Decision.MANUAL,
                          sinceMillis,
                          sinceMillis + forMillis,
                          factor,
                          reason)
                      .madeBy(by);
              for (Decision other : shared.table().list(action, target)) {
                if (other.manual()
                    && other.factor() == factor
                    && other.untilMillis() >= decision.untilMillis()) {
                  return Future.succeededFuture(new Made(other, false, true));
                }
              }
              return carryOut(
                      AttackRecord.Manual.of(service, decision),
                      Keywords.normalize(action.name()),
                      shared.put(decision))
                  .map(recorded -> new Made(decision, true, recorded));
            });
  }

  /**
   * With nothing in force, no lift is recorded or counted. Redis still gets it, as a sidecar may
   * hold a block that Redis lost.
   */
  public Future<Lifted> lift(Decision.Action action, String target, String reason, String by) {
    return shared
        .refresh()
        .compose(
            current -> {
              List<Decision> inForce = shared.table().list(action, target);
              long atMillis =
                  inForce.stream()
                      .mapToLong(Decision::sinceMillis)
                      .reduce(clock.millis(), Math::max);
              Future<List<Decision>> write = shared.lift(action, target, atMillis);
              AttackRecord lift =
                  AttackRecord.Lift.of(service, action, target, atMillis, reason).madeBy(by);
              // A block can arrive between the look and the write, and its lift is recorded.
              Future<Boolean> recorded =
                  inForce.isEmpty()
                      ? write.compose(
                          ended ->
                              ended.isEmpty()
                                  ? Future.succeededFuture(true)
                                  : carryOut(lift, "lift", write))
                      : carryOut(lift, "lift", write);
              return recorded.map(done -> new Lifted(write.result(), done));
            });
  }

  /** A write that got no answer may have run, so the enforcer sees it through in either case. */
  private Future<Boolean> carryOut(AttackRecord record, String action, Future<?> write) {
    return write.transform(
        written -> {
          requireNonNull(counts.get(action)).increment();
          enforcer.take(record);
          Future<Boolean> recorded = topic.apply(record);
          return written.succeeded()
              ? recorded
              : Future.failedFuture(new Postponed(written.cause()));
        });
  }

  /** Redis failed in the middle of an action, which takes effect when it is back. */
  public static final class Postponed extends RuntimeException {
    private static final long serialVersionUID = 1;

    private Postponed(Throwable cause) {
      super(cause.getMessage(), cause, false, false);
    }
  }
}
