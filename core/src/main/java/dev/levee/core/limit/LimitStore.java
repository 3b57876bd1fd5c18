package dev.levee.core.limit;

import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

/** Holds usage. */
public interface LimitStore {
  /**
   * Takes all of the charges or none; no two of them have the same counter and subject. Calls
   * {@code done} exactly once, on the calling thread: at once, or later on its event loop. An
   * outage is a kind of result, never an exception.
   */
  void charge(List<Charge> charges, Consumer<ChargeResult> done);

  /**
   * Undoes a charge that was taken, or as much of it as this charge costs, or frees its concurrency
   * slot. Does nothing if its window has passed. Never waits or throws.
   */
  void refund(Charge charge, CounterState taken);

  /**
   * Takes a charge on a rate or a quota whether or not it fits, for work that is already done.
   * Later requests wait until the debt is paid off. Never waits or throws.
   */
  void addDebt(Charge charge);

  /** What each charge would meet, changing nothing. */
  CompletionStage<List<CounterState>> read(List<Charge> charges);

  /** Forgets the usage and penalty of each charge's subject on its counter. */
  CompletionStage<Void> reset(List<Charge> charges);
}
