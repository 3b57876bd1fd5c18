package dev.levee.core.verdict;

import static java.util.Objects.requireNonNull;

import dev.levee.core.http.RefusalCode;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterState;
import dev.levee.core.rule.Limit;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Requests that wait for a limit, first in and first out, in one line for each counter and subject.
 *
 * <p>Only the head of a line asks the store, and it has the earliest deadline, so the others need
 * no timer: each is woken when the one before it goes. Lines are shared by all threads; a waiter
 * runs only on its own.
 *
 * <p>A request that several limits hold back stands in the line of one that refuses it now, and
 * moves when that one has room. So it never keeps others from room that it cannot use itself.
 */
final class Queues {
  /** In all lines together. Past it, requests are refused as if their own line were full. */
  static final int MAX_WAITING = 10_000;

  /** A refund, a reset or a slot freed on another pod can make room sooner than was said. */
  private static final long MAX_PAUSE_MILLIS = 250;

  private static final long SLOT_PAUSE_MILLIS = 50;

  private record Key(String counter, String subject) {
    Key(LimitCheck check) {
      this(check.charge().counter().id(), check.charge().subject());
    }
  }

  /** The waiters, and the store's last word to the head. */
  private static final class WaitQueue {
    final TreeSet<Waiter> waiters =
        new TreeSet<>(
            Comparator.<Waiter>comparingLong(waiter -> waiter.deadlineMillis)
                .thenComparingLong(waiter -> waiter.arrival));
    CounterState reading;
    long readAtMillis;

    WaitQueue(CounterState state, long readAtMillis) {
      this.reading = state;
      this.readAtMillis = readAtMillis;
    }
  }

  private final Map<Key, WaitQueue> lines = new HashMap<>();
  private int waiting;
  private long arrivals;

  /**
   * Puts the call in a line that already stands, or refuses it: it must not pass those who wait.
   */
  boolean joinsBehindOthers(RequestContext context, LimitChecks checks) {
    return joins(context, checks, false) || joins(context, checks, true);
  }

  /** A client's own lines come first, so that its backlog does not fill a line that all share. */
  private boolean joins(RequestContext context, LimitChecks checks, boolean shared) {
    for (LimitCheck check : checks.all()) {
      if (check.queue() != null
          && check.limit().shared() == shared
          && enter(context, checks, check, null)) {
        return true;
      }
    }
    return false;
  }

  /** Takes over a refused call if every limit that refused it has a queue. */
  boolean holds(RequestContext context, LimitChecks checks) {
    if (!canWait(checks)) {
      return false;
    }
    int line = lineFor(checks);
    return enter(context, checks, checks.all().get(line), checks.state(line));
  }

  /** Which of the checks that refuse a request it waits on: one of its own before a shared one. */
  private static int lineFor(LimitChecks checks) {
    int chosen = checks.decisive();
    for (int i = 0; i < checks.all().size(); i++) {
      if (checks.refuses(i)
          && checks.all().get(chosen).limit().shared()
          && !checks.all().get(i).limit().shared()) {
        chosen = i;
      }
    }
    return chosen;
  }

  /** Wakes the head of the line, since this pod has just made room. */
  void freed(LimitCheck check) {
    if (check.queue() != null) {
      wakeHead(new Key(check));
    }
  }

  private static boolean canWait(LimitChecks checks) {
    if (checks.status() != ChargeResult.Status.REFUSED) {
      return false;
    }
    for (int i = 0; i < checks.all().size(); i++) {
      if (checks.refuses(i)
          && (checks.all().get(i).queue() == null || checks.all().get(i).charge().amount() == 0)) {
        return false;
      }
    }
    return true;
  }

  /**
   * @param refusal the store's answer to this request, or null to join only a queue that already
   *     exists
   */
  private boolean enter(
      RequestContext context,
      LimitChecks checks,
      LimitCheck check,
      @Nullable CounterState refusal) {
    Limit.Queue queue = requireNonNull(check.queue());
    long nowMillis = context.nowMillis();
    Key key = new Key(check);
    Waiter waiter = null;
    int ahead;
    CounterState outlook;
    synchronized (this) {
      WaitQueue line = lines.get(key);
      if (line == null) {
        if (refusal == null) {
          return false;
        }
        line = new WaitQueue(refusal, nowMillis);
      }
      ahead = line.waiters.size();
      outlook = expectedWait(line, check, nowMillis);
      if (ahead < queue.size()
          && waiting < MAX_WAITING
          && !cannotSucceedInTime(check, outlook.waitMillis(), queue.waitMillis())) {
        waiter = new Waiter(context, checks, check, nowMillis, arrivals++);
        lines.put(key, line);
        line.waiters.add(waiter);
        waiting++;
      }
    }
    if (waiter == null) {
      Verdicts.settle(
          context,
          ahead == 0
              ? checks
              : new LimitChecks(
                  List.of(check),
                  new ChargeResult(ChargeResult.Status.REFUSED, List.of(outlook), nowMillis)));
      return true;
    }
    context.exchange().onLeave(waiter::leave);
    if (ahead == 0) {
      waiter.pause(outlook.waitMillis());
    }
    return true;
  }

  /**
   * What a newcomer faces: the head's wait, and the time for the allowance of all who stand there.
   */
  private static CounterState expectedWait(WaitQueue line, LimitCheck check, long nowMillis) {
    Charge charge = check.charge();
    double windows = (double) line.waiters.size() * charge.cost() / Math.max(1, charge.amount());
    boolean even = charge.counter().algorithm() instanceof Algorithm.TokenBucket;
    long headMillis =
        check.limit().code() == RefusalCode.CONCURRENCY_EXCEEDED
            ? line.reading.waitMillis()
            : line.reading.waitMillis() - (nowMillis - line.readAtMillis);
    long waitMillis =
        Math.max(1, headMillis)
            + (long)
                Math.ceil(
                    (even ? windows : Math.floor(windows)) * check.allowance().windowMillis());
    return new CounterState(false, line.reading.used(), waitMillis, waitMillis, 0, 0);
  }

  /** Slots and reservations come back at no known time, so those are always worth the wait. */
  private static boolean cannotSucceedInTime(
      LimitCheck check, long waitMillis, long patienceMillis) {
    boolean foreseeable =
        check.limit().code() != RefusalCode.CONCURRENCY_EXCEEDED && check.limit().count() == null;
    return patienceMillis <= 0 || (foreseeable && waitMillis > patienceMillis);
  }

  private synchronized @Nullable Waiter head(Key key) {
    WaitQueue line = lines.get(key);
    return line == null ? null : line.waiters.first();
  }

  private void wakeHead(Key key) {
    Waiter head = head(key);
    if (head != null) {
      head.context.exchange().after(0, head::ask);
    }
  }

  private synchronized void note(Key key, CounterState state, long nowMillis) {
    WaitQueue line = lines.get(key);
    if (line != null) {
      line.reading = state;
      line.readAtMillis = nowMillis;
    }
  }

  /** Returns whether the waiter was the head. */
  private synchronized boolean remove(Key key, Waiter waiter) {
    WaitQueue line = requireNonNull(lines.get(key));
    boolean first = line.waiters.first() == waiter;
    line.waiters.remove(waiter);
    waiting--;
    if (line.waiters.isEmpty()) {
      lines.remove(key);
    }
    return first;
  }

  /**
   * Moves a waiter to another line, ahead of those who arrived after it. Returns false, and leaves
   * it where it is, if that line is full.
   */
  private synchronized boolean move(Waiter waiter, LimitCheck check, CounterState state) {
    Key key = new Key(check);
    WaitQueue line = lines.get(key);
    if ((line == null ? 0 : line.waiters.size()) >= requireNonNull(check.queue()).size()) {
      return false;
    }
    remove(new Key(waiter.check), waiter);
    waiter.standFor(check);
    lines
        .computeIfAbsent(key, unused -> new WaitQueue(state, waiter.context.nowMillis()))
        .waiters
        .add(waiter);
    waiting++;
    return true;
  }

  private final class Waiter {
    private final RequestContext context;
    private final LimitChecks checks;
    private final long arrivedMillis;
    private final long arrival;

    /** The check whose line it stands in. */
    private LimitCheck check;

    private long deadlineMillis;
    private boolean asking;
    private boolean gone;

    /** Counts questions, so that a timer which a wake-up overtook does nothing. */
    private int round;

    Waiter(
        RequestContext context,
        LimitChecks checks,
        LimitCheck check,
        long arrivedMillis,
        long arrival) {
      this.context = context;
      this.checks = checks;
      this.arrivedMillis = arrivedMillis;
      this.arrival = arrival;
      standFor(check);
    }

    private void standFor(LimitCheck other) {
      check = other;
      deadlineMillis = arrivedMillis + requireNonNull(other.queue()).waitMillis();
    }

    void pause(long waitMillis) {
      int expected = round;
      long longest =
          check.limit().code() == RefusalCode.CONCURRENCY_EXCEEDED
              ? SLOT_PAUSE_MILLIS
              : MAX_PAUSE_MILLIS;
      long pauseMillis =
          Math.min(Math.min(waitMillis, longest), deadlineMillis - context.nowMillis());
      context
          .exchange()
          .after(
              Math.max(1, pauseMillis),
              () -> {
                if (round == expected) {
                  ask();
                }
              });
    }

    void ask() {
      // One that has lost its place at the head is woken when it has it again.
      if (!asking && !gone && head(new Key(check)) == this) {
        asking = true;
        round++;
        context
            .dependencies()
            .store()
            .charge(checks.charges(), result -> hear(checks.answered(result)));
      }
    }

    private void hear(LimitChecks answer) {
      asking = false;
      if (!gone && canWait(answer) && findsLine(answer)) {
        CounterState state = answer.state(answer.decisive());
        long nowMillis = context.nowMillis();
        note(new Key(check), state, nowMillis);
        if (!cannotSucceedInTime(
            answer.all().get(answer.decisive()), state.waitMillis(), deadlineMillis - nowMillis)) {
          pause(state.waitMillis());
          return;
        }
      }
      Verdicts.settle(context, answer);
      leave();
    }

    /** Changes lines if this one has room. Returns false if the other is full. */
    private boolean findsLine(LimitChecks answer) {
      int other = lineFor(answer);
      boolean ownLineFirst = check.limit().shared() && !answer.all().get(other).limit().shared();
      if (!ownLineFirst && answer.refuses(answer.all().indexOf(check))) {
        return true;
      }
      Key left = new Key(check);
      boolean moved = move(this, answer.all().get(other), answer.state(other));
      if (moved) {
        wakeHead(left);
      }
      return moved;
    }

    void leave() {
      if (!gone) {
        gone = true;
        if (remove(new Key(check), this)) {
          wakeHead(new Key(check));
        }
      }
    }
  }
}
