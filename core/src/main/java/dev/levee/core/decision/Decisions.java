package dev.levee.core.decision;

import dev.levee.core.net.Address;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The decisions in force, as the request path sees them: from memory, on any thread, with no lock.
 */
public interface Decisions {
  /** Of the blocks on this address or a range around it that pass the test, the last to end. */
  @Nullable Decision blockOn(Address address, long nowMillis, Predicate<Decision> applies);

  /** Of the blocks on this identity that pass the test, the last to end. */
  @Nullable Decision blockOn(String identity, long nowMillis, Predicate<Decision> applies);

  /** The lowest factor in force on a tier, or 1. */
  double factor(String tier, long nowMillis);

  /** Puts a decision in force here at once, and on the other pods as soon as they can be told. */
  void add(Decision decision);
}
