package dev.levee.store.usage;

import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterState;
import dev.levee.core.limit.MemoryStore;
import dev.levee.store.connection.StoreContext;
import java.util.ArrayList;
import java.util.List;

/**
 * What {@code on_failure} says, for all loops. A local ticket is stored inverted, so its sign tells
 * where to refund it.
 */
public final class Fallback {
  private final StoreContext context;
  private final MemoryStore local;
  private final QuotaWriteBack debts;

  public Fallback(StoreContext context, long maxSubjects) {
    this.context = context;
    local = new MemoryStore(context.time().clock(), maxSubjects);
    debts = new QuotaWriteBack(context.time().clock(), maxSubjects);
  }

  public MemoryStore local() {
    return local;
  }

  QuotaWriteBack debts() {
    return debts;
  }

  /**
   * @param mayHaveRun whether Redis got these charges too, in which case none is written back
   */
  ChargeResult charge(List<Charge> charges, boolean mayHaveRun) {
    context.observer().checkedLocally();
    long now = context.time().clock().millis();
    return switch (context.config().onFailure()) {
      case ALLOW -> new ChargeResult(ChargeResult.Status.UNCHECKED, List.of(), now);
      case DENY -> new ChargeResult(ChargeResult.Status.UNAVAILABLE, List.of(), now);
      case LOCAL -> chargeLocally(charges, mayHaveRun);
    };
  }

  /** Returns false if the charge was a quota's and has reached Redis, which must refund it too. */
  boolean refund(Charge charge, CounterState taken) {
    local.refund(charge, withTicket(taken, ~taken.ticket()));
    return !charge.counter().quota() || debts.cancel(charge, ~taken.ticket());
  }

  /** Counts a debt on this pod, and a quota's in Redis later unless Redis may have it already. */
  void addDebt(Charge charge, boolean mayHaveRun) {
    CounterState state = local.force(charge);
    if (charge.counter().quota() && !mayHaveRun) {
      debts.add(charge, state.ticket(), context.time().clock().millis() + state.resetMillis());
    }
  }

  void reset(List<Charge> charges) {
    var unused = local.reset(charges);
    debts.forget(charges);
  }

  private ChargeResult chargeLocally(List<Charge> charges, boolean mayHaveRun) {
    ChargeResult result = local.charge(charges);
    List<CounterState> readings = new ArrayList<>(result.states());
    for (int i = 0; i < readings.size(); i++) {
      CounterState state = readings.get(i);
      if (state.ticket() != 0) {
        if (charges.get(i).counter().quota() && !mayHaveRun) {
          debts.add(charges.get(i), state.ticket(), result.nowMillis() + state.resetMillis());
        }
        readings.set(i, withTicket(state, ~state.ticket()));
      }
    }
    return new ChargeResult(result.status(), readings, result.nowMillis());
  }

  private static CounterState withTicket(CounterState state, long ticket) {
    return new CounterState(
        state.fits(),
        state.used(),
        state.resetMillis(),
        state.waitMillis(),
        state.penaltyMillis(),
        ticket);
  }
}
