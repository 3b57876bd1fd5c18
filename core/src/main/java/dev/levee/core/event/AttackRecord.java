package dev.levee.core.event;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.decision.Decision;
import dev.levee.core.geo.Place;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** One record of the attack topic. {@link AttackFormat} reads and writes them. */
public sealed interface AttackRecord {
  /** The CloudEvents id. A record that is delivered twice has the same one both times. */
  String id();

  String service();

  Decision.Action action();

  String target();

  long timeMillis();

  /** The name of the token with which an operator did this, or null. */
  @Nullable String by();

  /** A record that carries a decision. */
  sealed interface Decided extends AttackRecord {
    Decision decision();

    /** False for an attack that is only reported. */
    boolean enforced();

    @Override
    default Decision.Action action() {
      return decision().action();
    }

    @Override
    default String target() {
      return decision().target();
    }

    @Override
    default long timeMillis() {
      return decision().sinceMillis();
    }

    @Override
    default @Nullable String by() {
      return decision().by();
    }
  }

  /**
   * A scenario fired, or a sidecar blocked a client itself.
   *
   * @param decision its reason is the evidence in plain words
   * @param evidence the same as data: numbers, texts and lists of texts
   * @param place where the target was at the time
   */
  record Attack(
      String id,
      String service,
      Decision decision,
      boolean enforced,
      Map<String, Object> evidence,
      Place place)
      implements Decided {
    public Attack(
        String id,
        String service,
        Decision decision,
        boolean enforced,
        Map<String, Object> evidence) {
      this(id, service, decision, enforced, evidence, Place.UNKNOWN);
    }

    public Attack at(Place found) {
      return new Attack(id, service, decision, enforced, evidence, found);
    }

    /** The id follows from the decision, so finding an attack again gives the same record. */
    public static Attack of(
        String service, Decision decision, boolean enforced, Map<String, Object> evidence) {
      String name =
          String.join(
              "\n",
              service,
              decision.scenario(),
              decision.target(),
              decision.sinceMillis() + (decision.earnedWithPass() ? " unpassable" : ""));
      return new Attack(
          UUID.nameUUIDFromBytes(name.getBytes(UTF_8)).toString(),
          service,
          decision,
          enforced,
          evidence);
    }
  }

  /** An operator blocked or tightened. */
  record Manual(String id, String service, Decision decision) implements Decided {
    public static Manual of(String service, Decision decision) {
      return new Manual(UUID.randomUUID().toString(), service, decision);
    }

    @Override
    public boolean enforced() {
      return true;
    }
  }

  /** An operator ended every decision of this action on the target, up to this moment. */
  record Lift(
      String id,
      String service,
      Decision.Action action,
      String target,
      long timeMillis,
      String reason,
      @Nullable String by)
      implements AttackRecord {
    public static Lift of(
        String service, Decision.Action action, String target, long timeMillis, String reason) {
      return new Lift(
          UUID.randomUUID().toString(), service, action, target, timeMillis, reason, null);
    }

    public Lift madeBy(String name) {
      return new Lift(id, service, action, target, timeMillis, reason, name);
    }
  }
}
