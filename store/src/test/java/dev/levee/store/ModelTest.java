package dev.levee.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.MemoryConfig;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.limit.CounterState;
import dev.levee.core.limit.MemoryStore;
import dev.levee.fixture.TestRedis;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Random requests go to Redis, to memory and to a list of timestamps, and all three must agree. */
class ModelTest {
  private static final int SEEDS = Integer.getInteger("levee.seeds", 4);
  private static final int STEPS = 200;
  private static final long DAY = 24 * Limits.HOUR;

  private record Taken(
      Charge charge, Timestamps.Use use, CounterState inMemory, CounterState inRedis) {}

  @RegisterExtension final Pods pods = new Pods();

  private final FakeTime time = new FakeTime();
  private final Map<String, Timestamps> lists = new HashMap<>();
  private final Map<String, Long> penaltyEnds = new HashMap<>();
  private final List<Taken> taken = new ArrayList<>();
  private final Set<ChargeResult.Status> seen = EnumSet.noneOf(ChargeResult.Status.class);
  private Limits memory;
  private Limits redis;

  /** Each algorithm, and about how long it remembers. */
  static Stream<Arguments> algorithms() {
    Algorithm day = new Algorithm.Calendar(Algorithm.Period.DAY, ZoneId.of("America/Santiago"), 1);
    Algorithm month = new Algorithm.Calendar(Algorithm.Period.MONTH, ZoneId.of("Asia/Kolkata"), 31);
    return Stream.of(
        Arguments.of(new Algorithm.Sliding(60_000), 60_000),
        Arguments.of(new Algorithm.Sliding(1000), 1000),
        Arguments.of(new Algorithm.Sliding(50), 50),
        Arguments.of(new Algorithm.Fixed(10_000, false), 10_000),
        Arguments.of(new Algorithm.Fixed(2000, true), 2000),
        Arguments.of(day, DAY),
        Arguments.of(month, 30 * DAY),
        Arguments.of(new Algorithm.TokenBucket(30_000), 30_000),
        Arguments.of(new Algorithm.TokenBucket(1000), 1000),
        // A whole run is shorter than a lease.
        Arguments.of(new Algorithm.Concurrent(), 60),
        Arguments.of(new Algorithm.Distinct(new Algorithm.Sliding(60_000)), 60_000),
        Arguments.of(new Algorithm.Distinct(new Algorithm.Fixed(10_000, false)), 10_000),
        Arguments.of(new Algorithm.Distinct(day), DAY));
  }

  @ParameterizedTest
  @MethodSource("algorithms")
  void bothStoresKeepThePromises(Algorithm algorithm, long spanMillis) {
    Pods.Pod pod = pods.open(Pods.config(TestRedis.shared()), MemoryConfig.DEFAULT, time.timing(0));
    redis = pod.limits;
    memory = new Limits(new MemoryStore(time, 10_000));

    for (int seed = 0; seed < SEEDS; seed++) {
      try {
        run(algorithm, spanMillis, seed);
      } catch (AssertionError e) {
        throw new AssertionError("with seed " + seed + ": " + e.getMessage(), e);
      }
    }

    assertThat(pod.localChecks).hasValue(0);
    assertThat(seen)
        .containsExactlyInAnyOrder(ChargeResult.Status.ADMITTED, ChargeResult.Status.REFUSED);
  }

  private void run(Algorithm algorithm, long span, int seed) {
    Random random = new Random(seed);
    boolean slots = algorithm instanceof Algorithm.Concurrent;
    boolean hasCost = !slots && !(algorithm instanceof Algorithm.Distinct);
    boolean refunds = slots || seed % 2 == 1;
    // A list cannot say what a bucket should hold after its rate has changed.
    boolean reloads = seed % 4 >= 2 && !(algorithm instanceof Algorithm.TokenBucket);
    List<CounterSpec> counters =
        List.of(
            new CounterSpec("plain" + seed, algorithm, 0, false, false),
            new CounterSpec("penalty" + seed, algorithm, span / 3, false, false),
            new CounterSpec("shadow" + seed, algorithm, 0, true, false));
    int[] amounts = random.ints(counters.size(), 3, 9).toArray();
    int burst = random.nextInt(-2, 4);
    taken.clear();

    for (int step = 0; step < STEPS; step++) {
      time.advance(random.nextLong(1 + span / (random.nextInt(20) == 0 ? 1 : 25)));
      if (seed % 3 == 2) {
        time.advanceMicros(random.nextInt(1000));
      }
      int dice = random.nextInt(100);
      if (dice < 25 && refunds && !taken.isEmpty()) {
        Taken one = taken.remove(Math.max(0, taken.size() - 1 - random.nextInt(6)));
        if (hasCost && random.nextBoolean()) {
          settle(one, random.nextInt(8));
        } else {
          refund(one);
        }
      } else if (dice == 25 && !slots && !taken.isEmpty()) {
        reset(taken.get(taken.size() - 1).charge());
      } else if (dice < 30 && reloads) {
        amounts[random.nextInt(amounts.length)] = random.nextInt(10);
      } else {
        List<Charge> charges = new ArrayList<>();
        for (int i = 0; i < counters.size(); i++) {
          if (random.nextInt(3) > 0) {
            charges.add(charge(counters.get(i), amounts[i], burst, random));
          }
        }
        ChargeResult result = request(charges);
        if (result.status() == ChargeResult.Status.REFUSED && !slots && random.nextInt(8) == 0) {
          checkTheWait(charges, result);
        }
      }
    }
  }

  private static Charge charge(CounterSpec counter, long amount, int burst, Random random) {
    return new Charge(
        counter,
        random.nextInt(4) == 0 ? "quiet" : "busy",
        amount,
        counter.algorithm() instanceof Algorithm.TokenBucket ? amount + burst : amount,
        random.nextInt(4) == 0 ? 1 + random.nextInt(4) : 1,
        counter.algorithm() instanceof Algorithm.Distinct ? "m" + random.nextInt(14) : null,
        random.nextInt(15) == 0);
  }

  private ChargeResult request(List<Charge> charges) {
    long now = time.millis();
    long micros = time.micros();
    ChargeResult expected = memory.charge(charges.toArray(Charge[]::new));
    ChargeResult actual = redis.charge(charges.toArray(Charge[]::new));
    assertThat(figures(actual)).as("%s", charges).isEqualTo(figures(expected));
    seen.add(actual.status());

    boolean admitted = actual.status() == ChargeResult.Status.ADMITTED;
    boolean allFit = true;
    for (int i = 0; i < charges.size(); i++) {
      Charge charge = charges.get(i);
      CounterState state = actual.states().get(i);
      Timestamps list = list(charge);
      boolean punished = penaltyEnds.getOrDefault(name(charge), 0L) > now;
      if (state.fits()) {
        assertThat(!punished && list.mayAdmit(charge, micros)).as("room for %s", charge).isTrue();
      } else if (!punished) {
        assertThat(list.mustAdmit(charge, micros)).as("room for the refused %s", charge).isFalse();
        penaltyEnds.put(name(charge), now + charge.counter().penaltyMillis());
      }
      allFit &= state.fits() || charge.counter().shadow();
      if (admitted && state.fits() && !charge.probe()) {
        taken.add(new Taken(charge, list.add(charge, micros), expected.states().get(i), state));
      }
    }
    assertThat(admitted).isEqualTo(allFit);
    return actual;
  }

  /** A request that can ever fit is refused until its wait is over, and admitted then. */
  private void checkTheWait(List<Charge> charges, ChargeResult refusal) {
    if (charges.stream().allMatch(charge -> charge.cost() <= charge.capacity())) {
      int longest =
          IntStream.range(0, charges.size())
              .filter(i -> !charges.get(i).counter().shadow())
              .boxed()
              .max(Comparator.comparingLong(i -> refusal.states().get(i).waitMillis()))
              .orElseThrow();
      time.advance(refusal.states().get(longest).waitMillis() - 1);
      assertThat(redis.read(charges.get(longest)).fits()).isFalse();
      time.advance(1);
      assertThat(request(charges).status()).isEqualTo(ChargeResult.Status.ADMITTED);
    }
  }

  private void refund(Taken one) {
    memory.refund(one.charge(), one.inMemory());
    redis.refund(one.charge(), one.inRedis());
    list(one.charge()).refund(one.use());
  }

  /** The request turns out to have cost this much. */
  private void settle(Taken one, long actual) {
    long difference = actual - one.charge().cost();
    Charge change = one.charge().costing(Math.abs(difference));
    if (difference < 0) {
      memory.refund(change, one.inMemory());
      redis.refund(change, one.inRedis());
      list(change).reduce(one.use(), actual);
    } else if (difference > 0) {
      memory.addDebt(change);
      redis.addDebt(change);
      list(change).add(change, time.micros());
    }
    assertThat(redis.read(change).used()).isEqualTo(memory.read(change).used());
  }

  private void reset(Charge charge) {
    memory.reset(charge);
    redis.reset(charge);
    lists.remove(name(charge));
    penaltyEnds.remove(name(charge));
    taken.removeIf(one -> name(one.charge()).equals(name(charge)));
  }

  private Timestamps list(Charge charge) {
    return lists.computeIfAbsent(name(charge), ignored -> new Timestamps());
  }

  private static String name(Charge charge) {
    return charge.counter().id() + " " + charge.subject();
  }

  /** Each store has tickets of its own, so only their presence is compared. */
  private static ChargeResult figures(ChargeResult result) {
    List<CounterState> readings =
        result.states().stream()
            .map(
                r ->
                    new CounterState(
                        r.fits(),
                        r.used(),
                        r.resetMillis(),
                        r.waitMillis(),
                        r.penaltyMillis(),
                        Long.signum(r.ticket())))
            .toList();
    return new ChargeResult(result.status(), readings, result.nowMillis());
  }
}
