package dev.levee.store.connection;

import dev.levee.core.limit.Charge;
import java.util.List;
import java.util.stream.Stream;

/**
 * Every key and channel. The version changes whenever a key's name or content does, so pods of two
 * layouts count apart and never misread each other.
 */
public final class KeyLayout {
  private static final String VERSION = "v1";

  private final String usage;
  private final String sharedTag;
  private final String shared;

  public KeyLayout(String prefix, String service) {
    sharedTag = tag(service);
    usage = prefix + ":" + VERSION + ":" + sharedTag + ":{";
    shared = prefix + ":" + VERSION + ":{" + sharedTag + "}:";
  }

  /** The hash tag is the whole subject, so a subject's counters share a slot. */
  public String counter(Charge charge) {
    return usage + tag(charge.subject()) + "}:" + charge.counter().id();
  }

  public String penalty(Charge charge) {
    return counter(charge) + ":penalty";
  }

  public static int slot(Charge charge) {
    return SlotMap.slot(tag(charge.subject()));
  }

  /** No counter's id has a colon. */
  public String probe(String tag) {
    return usage + tag + "}::probe";
  }

  /** The slot of all keys below. */
  public int sharedSlot() {
    return SlotMap.slot(sharedTag);
  }

  /** Versions; records by target; targets by version; targets by end, in two queues. */
  public List<String> decisions() {
    return Stream.of(
            "meta", "decisions", "decisions:changes", "decisions:automatic", "decisions:kept")
        .map(shared::concat)
        .toList();
  }

  /** Versions; records by name; the last change of each name. */
  public List<String> apiKeys() {
    return List.of(shared + "meta", shared + "keys", shared + "keys:changes");
  }

  /** The hash secret; when it was made. */
  public List<String> secret() {
    return List.of(shared + "secret", shared + "secret:since");
  }

  public String traffic() {
    return shared + "traffic";
  }

  public String trafficMinutes() {
    return shared + "traffic:minutes";
  }

  public String overload() {
    return shared + "overload";
  }

  /**
   * Infos by process; processes by last sign of life; echoes by process; the detectors' request.
   */
  public List<String> pods() {
    return Stream.of("pods", "pods:seen", "pods:echoes", "pods:request")
        .map(shared::concat)
        .toList();
  }

  /** Which groups of counters were reset or refunded lately. */
  public String freed() {
    return shared + "freed";
  }

  public String channel() {
    return shared + "changed";
  }

  /** A brace would end the tag early, and an empty tag is none. */
  private static String tag(String text) {
    return text.isEmpty() ? "%" : text.replace("{", "%7B").replace("}", "%7D");
  }
}
