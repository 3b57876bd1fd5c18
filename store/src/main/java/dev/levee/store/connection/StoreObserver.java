package dev.levee.store.connection;

/** Hears what metrics need. It is called on event loops, so it must be quick and thread-safe. */
public interface StoreObserver {
  StoreObserver NONE = new StoreObserver() {};

  /** What Redis can lose, apart from usage. */
  enum Loss {
    DECISIONS,
    KEYS,
    SECRET
  }

  /** Redis answered a call that carried this many operations on usage. */
  default void called(long nanos, int checks) {}

  /** A call or an attempt to connect failed. */
  default void failed() {}

  /** An outage started or ended. */
  default void degraded(boolean degraded) {}

  /** Redis was found to have lost something. This process writes back what it knows of it. */
  default void lost(Loss what) {}

  /** Whether some server has a memory policy by which it evicts keys. */
  default void mayEvict(boolean mayEvict) {}

  /** A request met {@code on_failure} in place of Redis. */
  default void checkedLocally() {}
}
