package dev.levee.store.usage;

import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterState;
import dev.levee.core.limit.LimitStore;
import dev.levee.store.connection.SingleFlight;
import dev.levee.store.connection.StoreContext;
import dev.levee.store.connection.StoreEventLoop;
import dev.levee.store.connection.StoreUnavailable;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

/** Usage in Redis, as one event loop sees it. A call from another thread is moved to that loop. */
public final class RedisLimits implements LimitStore {
  private static final int WRITE_BACK_BATCH = 200;
  private static final long CLOSE_POLL_MILLIS = 5;

  private final StoreEventLoop loop;
  private final StoreContext context;
  private final InstantSource clock;
  private final Fallback fallback;
  private final Batcher batcher;
  private final RefusalCache refusals;
  private final FreedCounters freed;
  private final Leases leases = new Leases();
  private final SingleFlight writeBacks = new SingleFlight(this::writeBack);

  public RedisLimits(StoreEventLoop loop, StoreContext context, Fallback fallback) {
    this.loop = loop;
    this.context = context;
    this.fallback = fallback;
    clock = context.time().clock();
    batcher = new Batcher(loop, context);
    refusals = new RefusalCache(context.time().refusalMillis(), this::confirmRefusals);
    freed = new FreedCounters(loop, context, batcher, refusals);
  }

  @Override
  public void charge(List<Charge> charges, Consumer<ChargeResult> done) {
    if (!loop.isCurrent()) {
      loop.later(() -> charge(charges, done));
      return;
    }
    long asked = clock.millis();
    ChargeResult known =
        charges.isEmpty()
            ? new ChargeResult(ChargeResult.Status.ADMITTED, List.of(), asked)
            : refusals.recall(charges, asked);
    if (known != null) {
      done.accept(known);
      return;
    }
    long stamp = refusals.stamp();
    Consumer<ChargeResult> noting =
        result -> {
          if (result.status() == ChargeResult.Status.REFUSED && !context.health().degraded()) {
            refusals.remember(charges, result, stamp, asked, clock.millis());
          }
          done.accept(result);
        };
    if (context.isCluster() && charges.size() > 1) {
      chargeAcrossSlots(charges, noting);
    } else {
      chargeInSlot(charges, noting);
    }
  }

  @Override
  public void refund(Charge charge, CounterState taken) {
    long ticket = taken.ticket();
    if (!loop.isCurrent()) {
      loop.later(() -> refund(charge, taken));
    } else if (ticket != 0) {
      // A slot's refusals are never kept, and slots are freed all the time.
      if (!Leases.isSlot(charge)) {
        refusals.forget(charge);
      }
      leases.release(charge, ticket);
      if (ticket > 0 || !fallback.refund(charge, taken)) {
        batcher.submit(
            new Operation(
                Operation.Kind.REFUND,
                List.of(charge),
                new long[] {Math.max(ticket, ~ticket)},
                (result, failure) -> {
                  if (!Leases.isSlot(charge)) {
                    freed.announceSoon(charge);
                  }
                }));
      }
    }
  }

  @Override
  public void addDebt(Charge charge) {
    if (!loop.isCurrent()) {
      loop.later(() -> addDebt(charge));
    } else if (batcher.isDown(charge)) {
      fallback.addDebt(charge, false);
    } else {
      submit(Operation.Kind.FORCE, List.of(charge))
          .onFailure(failure -> fallback.addDebt(charge, StoreUnavailable.mayHaveRun(failure)));
    }
  }

  @Override
  public CompletionStage<List<CounterState>> read(List<Charge> charges) {
    return loop.submit(() -> run(Operation.Kind.READ, charges)).toCompletionStage();
  }

  @Override
  public CompletionStage<Void> reset(List<Charge> charges) {
    return loop.<Void>submit(
            () -> {
              charges.forEach(refusals::forget);
              fallback.reset(charges);
              return run(Operation.Kind.RESET, charges).compose(done -> freed.announce(charges));
            })
        .toCompletionStage();
  }

  /** The chores of about one second. Succeeds when each master has been tried. */
  public Future<Void> tend() {
    return loop.submit(
        () -> {
          refusals.sweep(clock.millis());
          leases.renew(batcher, clock.millis());
          writeBacks.run();
          freed.announceWaiting();
          return batcher.connect().mapEmpty();
        });
  }

  /** Sends the refunds and debts that are waiting, then lets go of Redis. */
  public Future<Void> close() {
    return loop.submit(writeBacks::run).transform(ignored -> loop.submit(this::closeWhenIdle));
  }

  private Future<Void> closeWhenIdle() {
    if (batcher.isIdle()) {
      return freed
          .announceWaiting()
          .compose(
              announced -> {
                batcher.close();
                return loop.clientsClosed();
              });
    }
    Promise<Void> closed = Promise.promise();
    loop.after(CLOSE_POLL_MILLIS, () -> closeWhenIdle().onComplete(closed));
    return closed.future();
  }

  private void confirmRefusals(long nowMillis) {
    freed.refresh(nowMillis);
  }

  private void chargeInSlot(List<Charge> charges, Consumer<ChargeResult> done) {
    if (batcher.isDown(charges.get(0))) {
      done.accept(fallback.charge(charges, false));
      return;
    }
    batcher.submit(
        new Operation(
            Operation.Kind.CHARGE,
            charges,
            leases.tickets(charges),
            (result, failure) -> {
              if (failure == null) {
                leases.hold(charges, result);
                done.accept(result);
              } else {
                done.accept(fallback.charge(charges, StoreUnavailable.mayHaveRun(failure)));
              }
            }));
  }

  private void chargeAcrossSlots(List<Charge> charges, Consumer<ChargeResult> done) {
    ChargesBySlot spread = new ChargesBySlot(charges, batcher::slot);
    List<Future<ChargeResult>> parts =
        spread.parts().stream()
            .map(
                part ->
                    Future.<ChargeResult>future(receipt -> chargeInSlot(part, receipt::complete)))
            .toList();
    Future.all(parts).onSuccess(all -> done.accept(spread.join(all.list(), this::refund)));
  }

  private Future<List<CounterState>> run(Operation.Kind kind, List<Charge> charges) {
    ChargesBySlot spread = new ChargesBySlot(charges, batcher::slot);
    return Future.all(spread.parts().stream().map(part -> submit(kind, part)).toList())
        .map(all -> spread.readings(all.list()));
  }

  private Future<ChargeResult> submit(Operation.Kind kind, List<Charge> charges) {
    return Future.future(
        receipt -> batcher.submit(new Operation(kind, charges, new long[charges.size()], receipt)));
  }

  /** A debt that was sent and never answered is dropped: billing it twice would be worse. */
  private Future<Void> writeBack() {
    List<Future<ChargeResult>> writes = new ArrayList<>();
    if (!context.health().degraded()) {
      for (QuotaWriteBack.Debt debt : fallback.debts().take(WRITE_BACK_BATCH)) {
        writes.add(
            submit(Operation.Kind.FORCE, List.of(debt.asCharge()))
                .onFailure(
                    failure -> {
                      if (!StoreUnavailable.mayHaveRun(failure)) {
                        fallback.debts().add(debt);
                      }
                    }));
      }
    }
    if (writes.isEmpty()) {
      return Future.succeededFuture();
    }
    return Future.join(writes).compose(ignored -> writeBack());
  }
}
