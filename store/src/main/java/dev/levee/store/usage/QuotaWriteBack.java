package dev.levee.store.usage;

import dev.levee.core.limit.Charge;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Quota that was used during an outage and is still to be written to Redis, for all loops. When it
 * is full, further subjects go unrecorded.
 */
final class QuotaWriteBack {
  private record Account(String counter, String subject, @Nullable String member) {
    static Account of(Charge charge) {
      return new Account(charge.counter().id(), charge.subject(), charge.member());
    }
  }

  /**
   * @param ticket the local store's, which names the window
   */
  record Debt(Charge charge, long units, long ticket, long endMillis) {
    Charge asCharge() {
      return new Charge(
          charge.counter(),
          charge.subject(),
          charge.amount(),
          charge.capacity(),
          units,
          charge.member(),
          false);
    }

    private Debt plus(long more) {
      return new Debt(charge, units + more, ticket, endMillis);
    }
  }

  private final InstantSource clock;
  private final long capacity;
  private final Map<Account, Debt> debts = new LinkedHashMap<>();

  QuotaWriteBack(InstantSource clock, long capacity) {
    this.clock = clock;
    this.capacity = capacity;
  }

  void add(Charge charge, long ticket, long endMillis) {
    add(new Debt(charge, charge.cost(), ticket, endMillis));
  }

  synchronized void add(Debt debt) {
    Account account = Account.of(debt.charge());
    Debt old = debts.get(account);
    if (old != null && old.endMillis() > clock.millis()) {
      debts.put(account, old.plus(debt.units()));
    } else if (old != null || debts.size() < capacity) {
      debts.put(account, debt);
    }
  }

  /** Takes back a charge, and tells whether it was still here. */
  synchronized boolean cancel(Charge charge, long ticket) {
    Account account = Account.of(charge);
    Debt debt = debts.get(account);
    if (debt == null || debt.ticket() != ticket) {
      return false;
    }
    if (debt.units() > charge.cost()) {
      debts.put(account, debt.plus(-charge.cost()));
    } else {
      debts.remove(account);
    }
    return true;
  }

  synchronized void forget(List<Charge> charges) {
    charges.forEach(charge -> debts.remove(Account.of(charge)));
  }

  /** Removes the oldest debts, and returns those whose windows are still open. */
  synchronized List<Debt> take(int most) {
    List<Debt> taken = new ArrayList<>();
    for (Iterator<Debt> all = debts.values().iterator(); all.hasNext() && taken.size() < most; ) {
      Debt debt = all.next();
      all.remove();
      if (debt.endMillis() > clock.millis()) {
        taken.add(debt);
      }
    }
    return taken;
  }
}
