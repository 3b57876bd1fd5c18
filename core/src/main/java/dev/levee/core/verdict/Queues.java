package dev.levee.core.verdict;

import static java.util.Objects.requireNonNull;

import dev.levee.core.http.Code;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.Reading;
import dev.levee.core.limit.Receipt;
import dev.levee.core.rule.Limit;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Requests that wait for a limit, first in and first out, in one line for each counter and subject.
 *
 * <p>Only the head of a line asks the store, and it has the earliest deadline, so the others need
 * no timer: each is woken when the one before it goes. Lines are shared by all threads; a waiter
 * runs only on its own.
 */
final class Queues {
  /** In all lines together. Past it, requests are refused as if their own line were full. */
  static final int MAX_WAITING = 10_000;

  /** A refund, a reset or a slot freed on another pod can make room sooner than was said. */
  private static final long MAX_PAUSE_MILLIS = 250;

  private static final long SLOT_PAUSE_MILLIS = 50;

  private record Key(String counter, String subject) {
    Key(Item item) {
      this(item.charge().counter().id(), item.charge().subject());
    }
  }

  /** The waiters, and the store's last word to the head. */
  private static final class Line {
    final LinkedHashSet<Waiter> waiters = new LinkedHashSet<>();
    Reading reading;
    long readAtMillis;

    Line(Reading reading, long readAtMillis) {
      this.reading = reading;
      this.readAtMillis = readAtMillis;
    }
  }

  private final Map<Key, Line> lines = new HashMap<>();
  private int waiting;

  /**
   * Puts the call in a line that already stands, or refuses it: it must not pass those who wait.
   */
  boolean joinsBehindOthers(Call call, Bill bill) {
    for (Item item : bill.items()) {
      if (item.limit().queue() != null && enter(call, bill, item, null)) {
        return true;
      }
    }
    return false;
  }

  /** Takes over a refused call if every limit that refused it has a queue. */
  boolean holds(Call call, Bill bill) {
    return canWait(bill)
        && enter(call, bill, bill.items().get(bill.decisive()), bill.reading(bill.decisive()));
  }

  /** Wakes the head of the line, since this pod has just made room. */
  void freed(Item item) {
    if (item.limit().queue() != null) {
      wakeHead(new Key(item));
    }
  }

  private static boolean canWait(Bill bill) {
    if (bill.status() != Receipt.Status.REFUSED) {
      return false;
    }
    for (int i = 0; i < bill.items().size(); i++) {
      if (bill.refuses(i)
          && (bill.items().get(i).limit().queue() == null
              || bill.items().get(i).charge().amount() == 0)) {
        return false;
      }
    }
    return true;
  }

  /**
   * @param refusal the store's answer to this call, or null to enter only a line that stands
   */
  private boolean enter(Call call, Bill bill, Item item, @Nullable Reading refusal) {
    Limit.Queue queue = requireNonNull(item.limit().queue());
    long nowMillis = call.nowMillis();
    Key key = new Key(item);
    Waiter waiter = null;
    int ahead;
    Reading outlook;
    synchronized (this) {
      Line line = lines.get(key);
      if (line == null) {
        if (refusal == null) {
          return false;
        }
        line = new Line(refusal, nowMillis);
      }
      ahead = line.waiters.size();
      outlook = outlook(line, item, nowMillis);
      if (ahead < queue.size()
          && waiting < MAX_WAITING
          && !hopeless(item, outlook.waitMillis(), queue.waitMillis())) {
        waiter = new Waiter(call, bill, item, nowMillis + queue.waitMillis());
        lines.put(key, line);
        line.waiters.add(waiter);
        waiting++;
      }
    }
    if (waiter == null) {
      call.settle(
          ahead == 0
              ? bill
              : new Bill(
                  List.of(item), new Receipt(Receipt.Status.REFUSED, List.of(outlook), nowMillis)));
      return true;
    }
    call.exchange().onLeave(waiter::leave);
    if (ahead == 0) {
      waiter.pause(outlook.waitMillis());
    }
    return true;
  }

  /**
   * What a newcomer faces: the head's wait, and the time for the allowance of all who stand there.
   */
  private static Reading outlook(Line line, Item item, long nowMillis) {
    Charge charge = item.charge();
    double windows = (double) line.waiters.size() * charge.cost() / Math.max(1, charge.amount());
    boolean even = charge.counter().algorithm() instanceof Algorithm.TokenBucket;
    long headMillis =
        item.limit().code() == Code.CONCURRENCY_EXCEEDED
            ? line.reading.waitMillis()
            : line.reading.waitMillis() - (nowMillis - line.readAtMillis);
    long waitMillis =
        Math.max(1, headMillis)
            + (long)
                Math.ceil((even ? windows : Math.floor(windows)) * item.grant().windowMillis());
    return new Reading(false, line.reading.used(), waitMillis, waitMillis, 0, 0);
  }

  /** Slots and reservations come back at no known time, so those are always worth the wait. */
  private static boolean hopeless(Item item, long waitMillis, long patienceMillis) {
    boolean foreseeable =
        item.limit().code() != Code.CONCURRENCY_EXCEEDED && item.limit().count() == null;
    return patienceMillis <= 0 || (foreseeable && waitMillis > patienceMillis);
  }

  private synchronized @Nullable Waiter head(Key key) {
    Line line = lines.get(key);
    return line == null ? null : line.waiters.iterator().next();
  }

  private void wakeHead(Key key) {
    Waiter head = head(key);
    if (head != null) {
      head.call.exchange().after(0, head::ask);
    }
  }

  private synchronized void note(Key key, Reading reading, long nowMillis) {
    Line line = lines.get(key);
    if (line != null) {
      line.reading = reading;
      line.readAtMillis = nowMillis;
    }
  }

  /** Returns whether the waiter was the head. */
  private synchronized boolean remove(Key key, Waiter waiter) {
    Line line = requireNonNull(lines.get(key));
    boolean first = line.waiters.iterator().next() == waiter;
    line.waiters.remove(waiter);
    waiting--;
    if (line.waiters.isEmpty()) {
      lines.remove(key);
    }
    return first;
  }

  private final class Waiter {
    private final Call call;
    private final Bill bill;
    private final Item item;
    private final long deadlineMillis;
    private boolean asking;
    private boolean gone;

    /** Counts questions, so that a timer which a wake-up overtook does nothing. */
    private int round;

    Waiter(Call call, Bill bill, Item item, long deadlineMillis) {
      this.call = call;
      this.bill = bill;
      this.item = item;
      this.deadlineMillis = deadlineMillis;
    }

    void pause(long waitMillis) {
      int expected = round;
      long longest =
          item.limit().code() == Code.CONCURRENCY_EXCEEDED ? SLOT_PAUSE_MILLIS : MAX_PAUSE_MILLIS;
      long pauseMillis = Math.min(Math.min(waitMillis, longest), deadlineMillis - call.nowMillis());
      call.exchange()
          .after(
              Math.max(1, pauseMillis),
              () -> {
                if (round == expected) {
                  ask();
                }
              });
    }

    void ask() {
      if (!asking && !gone) {
        asking = true;
        round++;
        call.parts().store().charge(bill.charges(), receipt -> hear(bill.answered(receipt)));
      }
    }

    private void hear(Bill answer) {
      asking = false;
      if (!gone && canWait(answer)) {
        Reading reading = answer.reading(answer.decisive());
        long nowMillis = call.nowMillis();
        note(new Key(item), reading, nowMillis);
        if (!hopeless(
            answer.items().get(answer.decisive()),
            reading.waitMillis(),
            deadlineMillis - nowMillis)) {
          pause(reading.waitMillis());
          return;
        }
      }
      call.settle(answer);
      leave();
    }

    void leave() {
      if (!gone) {
        gone = true;
        if (remove(new Key(item), this)) {
          wakeHead(new Key(item));
        }
      }
    }
  }
}
