package dev.levee.store.usage;

import static java.util.Objects.requireNonNull;

import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterState;
import dev.levee.store.connection.KeyLayout;
import dev.levee.store.connection.LuaScript;
import dev.levee.store.connection.SlotRouter;
import dev.levee.store.connection.StoreContext;
import dev.levee.store.connection.StoreUnavailable;
import io.vertx.core.Future;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Runs a batch on a migrating slot with one call for each key, since only a single key is sure to
 * have a node that serves it. Penalties are read first, then counters are charged. At the end,
 * earned penalties start and refused requests are refunded. As across slots, that may admit too few
 * for a moment, and never too many.
 */
final class KeyByKey {
  /** Arguments of {@code penalty.lua}. */
  private static final long READ_PENALTY = 0;

  private static final long END_PENALTY = -1;

  private final SlotRouter links;
  private final KeyLayout layout;
  private final UsageScripts usageScripts;
  private final LuaScript penaltyScript;
  private final LongSupplier redisMillis;

  KeyByKey(
      SlotRouter links, StoreContext context, UsageScripts usageScripts, LongSupplier redisMillis) {
    this.links = links;
    this.usageScripts = usageScripts;
    this.redisMillis = redisMillis;
    layout = context.layout();
    penaltyScript = context.script("usage/penalty");
  }

  /** Gives one result for each operation. After a failure, some counters may have been charged. */
  Future<List<ChargeResult>> run(int slot, List<Operation> batch) {
    List<List<Step>> requests = batch.stream().map(Step::of).toList();
    List<Step> steps = requests.stream().flatMap(List::stream).toList();
    return readPenalties(slot, steps)
        .compose(ignored -> runCounters(slot, steps))
        .compose(
            ignored ->
                Future.join(startPenalties(slot, steps), runCounters(slot, refunds(requests))))
        .map(ignored -> requests.stream().map(KeyByKey::result).toList())
        .recover(
            failure ->
                Future.failedFuture(
                    new StoreUnavailable(String.valueOf(failure.getMessage()), true)));
  }

  private Future<?> readPenalties(int slot, List<Step> steps) {
    List<Step> punishable = steps.stream().filter(Step::hasPenalty).toList();
    List<Step> resets =
        punishable.stream().filter(step -> step.kind == Operation.Kind.RESET).toList();
    List<Step> checks = punishable.stream().filter(Step::isCheck).toList();
    return callPenalties(slot, resets, step -> END_PENALTY)
        .compose(ignored -> callPenalties(slot, checks, step -> READ_PENALTY));
  }

  private Future<?> startPenalties(int slot, List<Step> steps) {
    List<Step> earned = steps.stream().filter(Step::earnedPenalty).toList();
    return callPenalties(slot, earned, step -> step.charge.counter().penaltyMillis());
  }

  private Future<?> callPenalties(int slot, List<Step> steps, Function<Step, Long> argument) {
    List<Future<?>> calls = new ArrayList<>();
    for (List<Step> sharing : byCounter(steps)) {
      Step first = sharing.get(0);
      List<String> key = List.of(layout.penalty(first.charge));
      calls.add(
          links
              .call(slot, penaltyScript, key, List.of(argument.apply(first)))
              .andThen(
                  left -> {
                    if (left.succeeded()) {
                      sharing.forEach(step -> step.penaltyMillis = left.result().toLong());
                    }
                  }));
    }
    return Future.join(calls);
  }

  private Future<?> runCounters(int slot, List<Step> steps) {
    List<Future<?>> calls = new ArrayList<>();
    for (List<Step> sharing : byCounter(steps)) {
      List<Operation> operations = sharing.stream().map(Step::onCounter).toList();
      UsageCall call = UsageCall.withoutPenalties(operations, layout, redisMillis.getAsLong());
      calls.add(
          links
              .call(slot, call.script(usageScripts), call.keys(), call.arguments())
              .map(call::receipts)
              .andThen(
                  results -> {
                    for (int i = 0; results.succeeded() && i < sharing.size(); i++) {
                      sharing.get(i).counted = results.result().get(i);
                    }
                  }));
    }
    return Future.join(calls);
  }

  private Collection<List<Step>> byCounter(List<Step> steps) {
    Map<String, List<Step>> groups =
        steps.stream()
            .collect(
                Collectors.groupingBy(
                    step -> layout.counter(step.charge), LinkedHashMap::new, Collectors.toList()));
    return groups.values();
  }

  private static List<Step> refunds(List<List<Step>> requests) {
    return requests.stream()
        .filter(KeyByKey::isRefused)
        .flatMap(List::stream)
        .filter(step -> step.state().ticket() != 0)
        .map(step -> new Step(Operation.Kind.REFUND, step.charge, step.state().ticket()))
        .toList();
  }

  private static boolean isRefused(List<Step> request) {
    return request.stream()
        .anyMatch(
            step -> step.isCheck() && !step.state().fits() && !step.charge.counter().shadow());
  }

  private static ChargeResult result(List<Step> request) {
    boolean refused = isRefused(request);
    List<CounterState> states =
        request.stream()
            .filter(Step::isCheck)
            .map(step -> refused ? ChargesBySlot.refunded(step.charge, step.state()) : step.state())
            .toList();
    return new ChargeResult(
        refused ? ChargeResult.Status.REFUSED : ChargeResult.Status.ADMITTED,
        states,
        requireNonNull(request.get(0).counted).nowMillis());
  }

  /** One charge of an operation, and what Redis has said of it so far. */
  private static final class Step {
    final Operation.Kind kind;
    final Charge charge;
    final long ticket;
    long penaltyMillis;
    @Nullable ChargeResult counted;

    Step(Operation.Kind kind, Charge charge, long ticket) {
      this.kind = kind;
      this.charge = charge;
      this.ticket = ticket;
    }

    static List<Step> of(Operation operation) {
      return IntStream.range(0, operation.charges().size())
          .mapToObj(
              i -> new Step(operation.kind(), operation.charges().get(i), operation.tickets()[i]))
          .toList();
    }

    boolean isCheck() {
      return kind == Operation.Kind.CHARGE || kind == Operation.Kind.READ;
    }

    boolean hasPenalty() {
      return charge.counter().penaltyMillis() > 0;
    }

    boolean earnedPenalty() {
      return kind == Operation.Kind.CHARGE && hasPenalty() && penaltyMillis == 0 && !state().fits();
    }

    /** A counter under a penalty is only read. */
    Operation onCounter() {
      return Operation.unanswered(penaltyMillis > 0 ? Operation.Kind.READ : kind, charge, ticket);
    }

    /** The counter's state with the penalty laid over it. */
    CounterState state() {
      CounterState own = requireNonNull(counted).states().get(0);
      long wait = Math.max(own.waitMillis(), penaltyMillis);
      return new CounterState(
          wait == 0, own.used(), own.resetMillis(), wait, penaltyMillis, own.ticket());
    }
  }
}
