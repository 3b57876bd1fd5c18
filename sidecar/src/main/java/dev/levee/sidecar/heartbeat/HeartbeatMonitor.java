package dev.levee.sidecar.heartbeat;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.units.Units;
import dev.levee.store.pod.HeartbeatRequest;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides when a heartbeat is sent, and knows how old the newest one is that has come back. All
 * times are the process's uptime.
 *
 * <p>Heartbeats visit the event topic's partitions in turn, and stay with one until it has returned
 * a heartbeat. So a single stuck partition makes the age grow, at the cost of one record a beat.
 */
final class HeartbeatMonitor {
  private static final Logger LOG = LoggerFactory.getLogger(HeartbeatMonitor.class);

  static final long PERIOD_MILLIS = 5 * Units.SECOND;
  static final long OVERDUE_MILLIS = 30 * Units.SECOND;

  /** Sends a heartbeat to the partition that {@code turn}, modulo their number, names. */
  interface Sender {
    void send(long uptimeMillis, long turn);
  }

  private final Sender sender;
  private HeartbeatRequest request = HeartbeatRequest.NONE;
  private long turn;
  private long turnBeganMillis = Long.MAX_VALUE;
  private long sentMillis = -PERIOD_MILLIS;
  private long provedMillis;
  private boolean overdue;

  HeartbeatMonitor(Sender sender, long firstTurn) {
    this.sender = sender;
    turn = firstTurn;
  }

  synchronized long ageMillis(long nowMillis) {
    return nowMillis - provedMillis;
  }

  /** Takes what the detectors ask for, and sends a heartbeat if one is due. */
  synchronized void requested(HeartbeatRequest latest, long nowMillis) {
    request = latest;
    if (latest == HeartbeatRequest.PAUSE) {
      provedMillis = nowMillis;
    } else if (latest == HeartbeatRequest.SEND && nowMillis - sentMillis >= PERIOD_MILLIS) {
      sentMillis = nowMillis;
      turnBeganMillis = Math.min(turnBeganMillis, nowMillis);
      sender.send(nowMillis, turn);
    }
  }

  /** Whether this is a heartbeat of ours that has not been seen back yet. */
  synchronized boolean isNews(long echoedMillis) {
    return echoedMillis > provedMillis && echoedMillis <= sentMillis;
  }

  synchronized void returned(long echoedMillis) {
    // A late one from the previous partition says nothing about this one.
    if (isNews(echoedMillis) && echoedMillis >= turnBeganMillis) {
      turn++;
      turnBeganMillis = Long.MAX_VALUE;
    }
    if (isNews(echoedMillis)) {
      provedMillis = echoedMillis;
    }
  }

  /**
   * Logs one line when heartbeats become overdue, and one when they are back.
   *
   * @param outage what is known to be unreachable, or null
   */
  synchronized void review(long nowMillis, @Nullable String outage) {
    boolean late = ageMillis(nowMillis) > OVERDUE_MILLIS;
    if (late && !overdue) {
      LOG.warn(
          "No heartbeat has come back for {}, so new attacks may not be blocked: {}",
          Units.duration(OVERDUE_MILLIS),
          requireNonNullElse(outage, likelyCause()));
    } else if (overdue && !late) {
      LOG.info(
          request == HeartbeatRequest.PAUSE
              ? "The detector has paused the heartbeat"
              : "Heartbeats come back again");
    }
    overdue = late;
  }

  private String likelyCause() {
    return request == HeartbeatRequest.NONE
        ? "no detector asks for them; check that one runs with this service name and this Redis, and is as new as this sidecar"
        : "the detector does not return them; read its log, and check that it uses the same Kafka and topics, and that the clocks agree";
  }
}
