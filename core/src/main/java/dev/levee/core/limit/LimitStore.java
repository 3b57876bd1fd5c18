package dev.levee.core.limit;

import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

/** Holds usage. */
public interface LimitStore {
  /**
   * Takes all of the charges or none; no two of them have the same counter and subject. Calls
   * {@code done} exactly once, on the calling thread: at once, or later on its event loop. An
   * outage is a kind of receipt, never an exception.
   */
  void charge(List<Charge> charges, Consumer<ChargeResult> done);

  /**
   * Undoes a charge that was taken, or frees its concurrency slot. Does nothing if its window has
   * passed. Never waits or throws.
   */
  void refund(Charge charge, CounterState taken);

  /** What each charge would meet, changing nothing. */
  CompletionStage<List<CounterState>> read(List<Charge> charges);

  /** Forgets the usage and penalty of each charge's subject on its counter. */
  CompletionStage<Void> reset(List<Charge> charges);
}
