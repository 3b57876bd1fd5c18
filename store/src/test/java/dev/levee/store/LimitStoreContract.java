package dev.levee.store;

import static dev.levee.store.Limits.HOUR;
import static dev.levee.store.Limits.MINUTE;
import static dev.levee.store.Limits.counter;
import static dev.levee.store.Limits.hourly;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.limit.CounterState;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What every store must do. */
abstract class LimitStoreContract {
  private static final Algorithm SLIDING = new Algorithm.Sliding(MINUTE);
  private static final Algorithm MONTH =
      new Algorithm.Calendar(Algorithm.Period.MONTH, ZoneId.of("Europe/Berlin"), 31);

  final FakeTime time = new FakeTime();
  Limits limits;

  abstract Limits open();

  @BeforeEach
  void openStore() {
    limits = open();
  }

  static List<Algorithm> rates() {
    return List.of(
        SLIDING,
        new Algorithm.Fixed(MINUTE, false),
        new Algorithm.Fixed(MINUTE, true),
        new Algorithm.TokenBucket(MINUTE),
        MONTH);
  }

  static List<Algorithm> all() {
    return Stream.concat(
            rates().stream(),
            Stream.of(
                new Algorithm.Concurrent(),
                new Algorithm.Distinct(SLIDING),
                new Algorithm.Distinct(MONTH)))
        .toList();
  }

  @ParameterizedTest
  @MethodSource("all")
  void ofRacingRequestsExactlyTheAmountIsAdmitted(Algorithm algorithm) {
    assertThat(Limits.race(List.of(limits), 600, i -> new Charge[] {nth(algorithm, 50, i)}))
        .isEqualTo(50);
  }

  @ParameterizedTest
  @MethodSource("all")
  void aRefusedRequestUsesNoneOfAnotherLimit(Algorithm algorithm) {
    for (int i = 0; i < 100; i++) {
      limits.charge(nth(algorithm, 20, i), hourly("greedy", 5));
    }

    assertThat(limits.read(nth(algorithm, 20, 0)).used()).isEqualTo(5);
  }

  @ParameterizedTest
  @MethodSource("all")
  void anAmountOfZeroRefusesEverything(Algorithm algorithm) {
    CounterState state = limits.take(nth(algorithm, 0, 0));

    assertThat(state.fits()).isFalse();
    assertThat(state.waitMillis()).isGreaterThanOrEqualTo(1000);
  }

  @ParameterizedTest
  @MethodSource("all")
  void aRaiseARefundAndAResetApplyAtOnce(Algorithm algorithm) {
    CounterState first = limits.take(nth(algorithm, 1, 0));
    assertThat(limits.admits(nth(algorithm, 1, 1))).isFalse();
    limits.refund(nth(algorithm, 1, 0), first);
    assertThat(limits.admits(nth(algorithm, 1, 1))).isTrue();

    assertThat(limits.admits(nth(algorithm, 1, 2))).isFalse();
    assertThat(limits.take(nth(algorithm, 2, 2)).used()).isEqualTo(2);

    assertThat(limits.admits(nth(algorithm, 2, 3))).isFalse();
    limits.reset(nth(algorithm, 2, 3));
    assertThat(limits.take(nth(algorithm, 2, 3)).used()).isOne();
  }

  @ParameterizedTest
  @MethodSource("rates")
  void aLoweredLimitKeepsUsageAndGivesATrueWait(Algorithm algorithm) {
    limits.charge(Charge.of(counter("c", algorithm), "a", 100, 50));
    Charge lowered = charge(algorithm, 10);

    CounterState refused = limits.take(lowered);

    assertThat(refused.used()).isEqualTo(50);
    time.advance(refused.waitMillis() - 1);
    assertThat(limits.take(lowered).waitMillis()).isOne();
    time.advance(1);
    assertThat(limits.admits(lowered)).isTrue();
  }

  @ParameterizedTest
  @MethodSource("rates")
  void aClockThatStepsBackGivesNothingAwayAndWaitsStayTrue(Algorithm algorithm) {
    Charge charge = charge(algorithm, 5);
    limits.admitted(3, charge);

    time.advance(-10 * MINUTE);

    assertThat(limits.admitted(5, charge)).isEqualTo(2);
    time.advance(10 * MINUTE);
    CounterState refused = limits.take(charge);
    assertThat(refused.fits()).isFalse();
    time.advance(refused.waitMillis());
    assertThat(limits.admits(charge)).isTrue();
  }

  @ParameterizedTest
  @MethodSource("rates")
  void aRefundAfterItsWindowTakesNothingFromTheNext(Algorithm algorithm) {
    Charge charge = charge(algorithm, 5);
    CounterState old = limits.take(charge);
    time.advance(old.resetMillis());
    limits.charge(charge);

    limits.refund(charge, old);

    assertThat(limits.read(charge).used()).isOne();
  }

  @ParameterizedTest
  @MethodSource("rates")
  void largeAmountsStayExact(Algorithm algorithm) {
    long amount = 100_000_000_000L;
    limits.charge(Charge.of(counter("c", algorithm), "a", amount, amount - 2));

    assertThat(limits.admitted(5, charge(algorithm, amount))).isEqualTo(2);
  }

  @ParameterizedTest
  @MethodSource("rates")
  void theUnusedPartOfAReservationComesBack(Algorithm algorithm) {
    Charge reservation = Charge.of(counter("c", algorithm), "a", 100, 80);
    CounterState taken = limits.take(reservation);
    assertThat(limits.admits(reservation)).isFalse();
    limits.refund(reservation.costing(60), taken);
    assertThat(limits.take(reservation).used()).isEqualTo(100);
  }

  @ParameterizedTest
  @MethodSource("rates")
  void aDebtIsTakenPastTheLimitAndGivesATrueWait(Algorithm algorithm) {
    Charge charge = charge(algorithm, 100);
    limits.addDebt(charge.costing(250));
    CounterState refused = limits.take(charge);
    assertThat(refused.used()).isEqualTo(250);
    time.advance(refused.waitMillis() - 1);
    assertThat(limits.admits(charge)).isFalse();
    time.advance(1);
    assertThat(limits.admits(charge)).isTrue();
  }

  @ParameterizedTest
  @MethodSource("rates")
  void hugeDebtsNeverWrapRound(Algorithm algorithm) {
    Charge charge = charge(algorithm, 100);
    for (int i = 0; i < 512; i++) {
      limits.addDebt(charge.costing(1L << 39));
    }
    assertThat(limits.admits(charge)).isFalse();
  }

  @Test
  void aSlidingLimitHasNoEdgeToBurstAcross() {
    Charge charge = charge(SLIDING, 10);
    limits.charge(charge);
    time.advance(MINUTE - 1);
    assertThat(limits.admitted(20, charge)).isEqualTo(9);

    time.advance(1);

    assertThat(limits.admitted(20, charge)).isOne();
  }

  @Test
  void aSlidingUnitIsNotBackEvenAMicrosecondEarly() {
    Charge charge = charge(SLIDING, 1);
    time.advanceMicros(900);
    assertThat(limits.take(charge).resetMillis()).isEqualTo(MINUTE);
    time.advanceMicros(50);
    assertThat(limits.take(charge).waitMillis()).isEqualTo(MINUTE);

    time.advanceMicros(MINUTE * 1000 - 51);
    assertThat(limits.take(charge).waitMillis()).isOne();

    time.advance(1);
    assertThat(limits.admits(charge)).isTrue();
  }

  @Test
  void aFixedWindowOpensWithTheFirstRequestOrWithTheClock() {
    time.advance(45_000);

    assertThat(limits.take(charge(new Algorithm.Fixed(MINUTE, false), 5)).resetMillis())
        .isEqualTo(MINUTE);
    Charge aligned = Charge.of(counter("aligned", new Algorithm.Fixed(MINUTE, true)), "a", 5, 1);
    assertThat(limits.take(aligned).resetMillis()).isEqualTo(15_000);
  }

  @Test
  void aMonthThatStartsOnThe31stStartsOnTheLastOfFebruary() {
    time.set(Instant.parse("2028-02-28T22:00:00Z").toEpochMilli());
    Charge charge = charge(MONTH, 2);

    assertThat(limits.admitted(3, charge)).isEqualTo(2);
    assertThat(limits.take(charge).waitMillis()).isEqualTo(HOUR);
    time.advance(HOUR);
    // Summer time makes the month an hour short.
    assertThat(limits.take(charge).resetMillis()).isEqualTo((31 * 24 - 1) * HOUR);
  }

  @Test
  void aYearKeepsItsUsageUntilItEnds() {
    time.set(Instant.parse("2028-01-01T00:00:00Z").toEpochMilli());
    Charge charge = charge(new Algorithm.Calendar(Algorithm.Period.YEAR, ZoneId.of("UTC"), 1), 2);

    assertThat(limits.admitted(3, charge)).isEqualTo(2);
    time.advance(365 * 24 * HOUR);
    assertThat(limits.take(charge).waitMillis()).as("a leap year").isEqualTo(24 * HOUR);
    time.advance(24 * HOUR);
    assertThat(limits.admitted(3, charge)).isEqualTo(2);
  }

  @Test
  void aPartialRefillSurvivesEveryCall() {
    Charge charge = charge(new Algorithm.TokenBucket(30_000), 10);
    limits.admitted(10, charge);

    long admitted = 0;
    for (int second = 0; second < 30; second++) {
      time.advance(1000);
      admitted += limits.admitted(1, charge);
    }

    assertThat(admitted).isEqualTo(10);
  }

  @Test
  void aBurstOfOneSpacesRequestsEvenly() {
    Charge charge =
        new Charge(counter("c", new Algorithm.TokenBucket(1000)), "a", 3, 1, 1, null, false);

    assertThat(limits.admitted(3, charge)).isOne();
    assertThat(limits.take(charge).waitMillis()).isEqualTo(334);
  }

  @Test
  void attemptsDoNotLengthenAPenalty() {
    Charge charge =
        Charge.of(
            new CounterSpec("c", new Algorithm.Sliding(1000), 30_000, false, false), "a", 1, 1);
    limits.charge(charge);
    assertThat(limits.read(charge).penaltyMillis()).isZero();
    assertThat(limits.take(charge).waitMillis()).isEqualTo(30_000);

    time.advance(29_000);
    assertThat(limits.take(charge)).isEqualTo(new CounterState(false, 0, 0, 1000, 1000, 0));
    time.advance(1000);
    assertThat(limits.admitted(2, charge)).isOne();

    limits.reset(charge);
    assertThat(limits.admits(charge)).isTrue();
  }

  @Test
  void aShadowLimitReportsAndNeverRefuses() {
    Charge shadow = Charge.of(new CounterSpec("c", SLIDING, 0, true, false), "a", 2, 1);
    limits.charge(shadow, hourly("closed", 0));
    assertThat(limits.read(shadow).used()).isZero();

    assertThat(limits.admitted(5, shadow, hourly("a", 100))).isEqualTo(5);

    assertThat(limits.read(shadow))
        .extracting(CounterState::fits, CounterState::used)
        .containsExactly(false, 2L);
    assertThat(limits.read(hourly("a", 100)).used()).isEqualTo(5);
  }

  @Test
  void aProbeNeedsRoomAndTakesNone() {
    Charge probe = new Charge(counter("c", SLIDING), "a", 1, 1, 1, null, true);

    assertThat(limits.admitted(3, probe)).isEqualTo(3);
    limits.charge(charge(SLIDING, 1));
    assertThat(limits.admits(probe)).isFalse();
  }

  @Test
  void aKnownMemberFitsAndOutlivesTheRefundOfItsFirstRequest() {
    Algorithm distinct = new Algorithm.Distinct(MONTH);
    CounterState first = limits.take(nth(distinct, 1, 0));
    assertThat(limits.admitted(3, nth(distinct, 1, 0))).isEqualTo(3);

    limits.refund(nth(distinct, 1, 0), first);

    assertThat(limits.admits(nth(distinct, 1, 1))).isFalse();
  }

  @Test
  void aRequestUnderNoLimitIsAdmitted() {
    assertThat(limits.admits()).isTrue();
  }

  private static Charge charge(Algorithm algorithm, long amount) {
    return Charge.of(counter("c", algorithm), "a", amount, 1);
  }

  /** A charge that takes a unit on any algorithm, as each has a member of its own. */
  static Charge nth(Algorithm algorithm, long amount, int n) {
    String member = algorithm instanceof Algorithm.Distinct ? "member" + n : null;
    return new Charge(counter("c", algorithm), "a", amount, amount, 1, member, false);
  }
}
