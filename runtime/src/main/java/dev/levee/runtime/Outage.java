package dev.levee.runtime;

import org.slf4j.Logger;

/**
 * Whether something that Levee depends on is unreachable: one log line when that starts, and one
 * when it ends.
 */
public final class Outage {
  private final Logger log;
  private final String what;
  private final String meanwhile;
  private volatile boolean underWay;

  /**
   * @param what such as {@code Kafka at kafka:9092}
   * @param meanwhile what Levee does without it
   */
  public Outage(Logger log, String what, String meanwhile) {
    this.log = log;
    this.what = what;
    this.meanwhile = meanwhile;
  }

  public synchronized void begin(String reason) {
    if (!underWay) {
      log.warn("{} is unreachable: {}; {}", what, reason, meanwhile);
      underWay = true;
    }
  }

  public synchronized void end() {
    if (underWay) {
      log.info("{} is back", what);
      underWay = false;
    }
  }

  public boolean underWay() {
    return underWay;
  }
}
