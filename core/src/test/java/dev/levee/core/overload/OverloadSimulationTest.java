package dev.levee.core.overload;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.overload.Simulation.Result;
import dev.levee.core.overload.Simulation.Traffic;
import java.util.LongSummaryStatistics;
import java.util.function.DoubleSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Unless a test says otherwise, the app has 8 workers and takes 40 ms: 200 requests a second. */
@ParameterizedClass
@ValueSource(longs = {1, 2, 3})
class OverloadSimulationTest {
  private static final int ANY_NUMBER = 100_000;

  @Parameter long seed;

  private static DoubleSupplier logNormal(Simulation world, double meanMillis) {
    return () -> meanMillis * Math.exp(world.random.nextGaussian() - 0.5);
  }

  @ParameterizedTest
  @CsvSource({"8, 40, false", "8, 40, true", "2, 20, false", "4, 5, true", "64, 100, true"})
  void servesItsCapacityAndHighPrioritiesAtThreeTimesThat(int workers, int millis, boolean varies) {
    Simulation world = new Simulation(seed, workers);
    DoubleSupplier time = varies ? logNormal(world, millis) : () -> millis;
    double capacity = workers * 1000.0 / millis;
    Traffic browse = world.traffic("/items", time).send(2.85 * capacity, 0, 20);
    Traffic pay = world.traffic("/pay", time).priority(Priority.HIGH).send(0.15 * capacity, 0, 20);
    world.runUntil(40);

    assertThat(browse.goodput(0, 20, 1) + pay.goodput(0, 20, 1)).isGreaterThan(0.9 * capacity);
    assertThat(pay.shareAnsweredWithin(1)).isGreaterThan(0.99);
    assertThat(pay.shed()).isZero();
    assertThat(world.shedder.isOverloaded()).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"8, 40", "1, 100", "16, 300", "8, 2000"})
  void shedsNothingAtThreeQuartersOfCapacity(int workers, int millis) {
    Simulation world = new Simulation(seed, workers);
    world.traffic("/items", logNormal(world, millis)).send(750.0 * workers / millis, 0, 120);
    world.runUntil(180);
    assertThat(world.reportedShed).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"8, 0.01", "8, 0.1", "8, 0.5", "64, 0.01", "64, 0.5"})
  void shedsNothingOfAMixOfFastAndSlowEndpoints(int workers, double slowShare) {
    Simulation world = new Simulation(seed, workers);
    double rate = 0.75 * workers / (2 * slowShare + 0.005 * (1 - slowShare));
    Traffic fast = world.traffic("/items", 5).send(rate * (1 - slowShare), 0, 60);
    world.traffic("/report", 2000).send(rate * slowShare, 0, 60);
    world.runUntil(90);
    assertThat(world.reportedShed).isEmpty();
    assertThat(fast.shareAnsweredWithin(1)).isGreaterThan(0.8);
  }

  @ParameterizedTest
  @CsvSource({"4, 1", "8, 2"})
  void followsCapacityDownAndUpAgain(int workers, int slowdown) {
    Simulation world = new Simulation(seed, 8);
    Traffic all = world.traffic("/items", 40).send(150, 0, 50);
    world.runUntil(10);
    world.app.setWorkers(workers);
    world.app.slowdown = slowdown;
    world.runUntil(30);
    assertThat(world.shedder.isOverloaded()).isTrue();
    world.app.setWorkers(8);
    world.app.slowdown = 1;
    world.runUntil(60);

    assertThat(all.goodput(15, 30, 1)).isGreaterThan(85);
    assertThat(all.shedSince(35)).isZero();
  }

  @ParameterizedTest
  @CsvSource({"8, 0.5", "8, 2", "8, 5", "100000, 2"})
  void aPauseIsNoOverload(int workers, double seconds) {
    Simulation world = new Simulation(seed, workers);
    Traffic all = world.traffic("/items", 40).send(150, 0, 40);
    world.at(10, () -> world.app.pause(seconds));
    world.runUntil(50);
    assertThat(all.shed()).isZero();
    assertThat(all.longestSeconds()).isBetween(seconds, seconds + 0.5);
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 10, 25})
  void aColdStartIsNoOverload(int slowdown) {
    Simulation world = new Simulation(seed, 8);
    Traffic all = world.traffic("/items", 40).send(150, 0, 40);
    world.app.slowdown = slowdown;
    world.at(4, () -> world.app.slowdown = 1);
    world.runUntil(50);
    assertThat(all.shed()).isZero();
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.15, 0.4, 1})
  void aColdSidecarDoesNotTakeItsOwnDelayForTheApps(double lagSeconds) {
    Simulation world = new Simulation(seed, 8);
    world.lagUntil(4, lagSeconds);
    Traffic all = world.traffic("/items", 40).send(600, 0, 20);
    world.runUntil(40);
    assertThat(all.goodput(5, 20, 1)).isGreaterThan(185);

    Simulation calm = new Simulation(seed, 8);
    calm.lagUntil(4, lagSeconds);
    calm.traffic("/items", 40).send(150, 0, 30);
    calm.runUntil(40);
    assertThat(calm.reportedShed).isEmpty();
  }

  @Test
  void unlearnsTheLatencyOfAColdStartWhileOverloaded() {
    Simulation world = new Simulation(seed, 8);
    Traffic all = world.traffic("/items", 40).send(600, 0, 30);
    world.app.slowdown = 15;
    world.at(4, () -> world.app.slowdown = 1);
    world.runUntil(40);
    assertThat(all.goodput(15, 30, 0.5)).isGreaterThan(190);
  }

  @ParameterizedTest
  @ValueSource(doubles = {3.2, 10, 50})
  void anAppThatSlowsDownButKeepsUpIsLeftAlone(double slowdown) {
    Simulation world = new Simulation(seed, ANY_NUMBER);
    Traffic all = world.traffic("/items", 40).send(150, 0, 40);
    world.at(10, () -> world.app.slowdown = slowdown);
    world.runUntil(50);
    assertThat(all.shed()).isZero();
    assertThat(all.longestSeconds()).isLessThan(0.04 * slowdown + 0.5);
  }

  @Test
  void aBurstOfSlowRequestsIsNotHeldBackByEarlierLateAnswers() {
    Simulation world = new Simulation(seed, ANY_NUMBER);
    world.traffic("/items", 5).send(100, 0, 2);
    world.traffic("/items", 100).send(100, 2, 3);
    Traffic reports = world.traffic("/report", 2000).loop(200, 4, 0);
    world.runUntil(20);
    assertThat(reports.longestSeconds()).isLessThan(2.7);
  }

  @Test
  void longPollsNeitherCauseOverloadNorHideIt() {
    Simulation world = new Simulation(seed, 8);
    Traffic pages = world.traffic("/items", 40).send(150, 0, 60).send(600, 60, 80);
    world.traffic("/poll", 30_000).withoutWorkers().loop(2000, 5, 55);
    world.runUntil(60);
    assertThat(world.reportedShed).isEmpty();
    world.runUntil(100);
    assertThat(pages.goodput(0, 60, 1)).isGreaterThan(135);
    assertThat(pages.goodput(65, 80, 1)).isGreaterThan(180);
  }

  @Test
  void cheapRequestsDoNotHideOverload() {
    Simulation world = new Simulation(seed, 8);
    Traffic pages = world.traffic("/items", 40).send(600, 0, 15);
    world.traffic("/static", 2).withoutWorkers().send(2000, 0, 15);
    world.runUntil(20);
    assertThat(pages.goodput(7, 15, 1)).isGreaterThan(180);
  }

  @Test
  void everNewPathsDoNotHideOverload() {
    Simulation world = new Simulation(seed, 8);
    Traffic all = world.traffic("/*", 40).send(600, 0, 20);
    world.runUntil(30);
    assertThat(all.goodput(0, 20, 1)).isGreaterThan(180);
  }

  @Test
  void clientsThatWaitForTheirAnswersCanOverloadToo() {
    Simulation world = new Simulation(seed, 8);
    Traffic all = world.traffic("/items", 40).loop(500, 0, 20);
    world.runUntil(30);
    assertThat(all.goodput(10, 20, 1)).isGreaterThan(180);
  }

  @Test
  void overloadIsSeenThoughClientsGiveUpEarly() {
    Simulation world = new Simulation(seed, 8);
    Traffic all = world.traffic("/items", 40).givingUpAfter(0.7).send(600, 0, 20);
    world.runUntil(30);
    assertThat(all.shedSince(10)).isBetween(3500L, 4500L);
    assertThat(all.goodput(0, 20, 1)).isGreaterThan(180);
  }

  @Test
  void shedsLowPrioritiesFirst() {
    Simulation world = new Simulation(seed, 8);
    Traffic low = world.traffic("/report", 40).priority(Priority.LOW).send(400, 0, 20);
    Traffic normal = world.traffic("/items", 40).send(100, 0, 20);
    world.runUntil(30);
    assertThat(normal.shed()).isZero();
    assertThat(low.goodput(10, 20, 1)).isBetween(80.0, 120.0);
  }

  @Test
  void oneHeavyClientDoesNotCrowdOutOthers() {
    Simulation world = new Simulation(seed, 8);
    Traffic heavy = world.traffic("/items", 40).client("heavy").send(600, 0, 20);
    Traffic others = world.traffic("/items", 40).send(100, 0, 20);
    world.runUntil(30);
    assertThat(others.shareAnsweredWithin(1)).isGreaterThan(0.99);
    assertThat(heavy.goodput(10, 20, 1)).isBetween(80.0, 120.0);
  }

  @Test
  void twoSidecarsShareOneServer() {
    Simulation world = new Simulation(seed, 8);
    Traffic one = world.traffic("/items", 40).send(300, 0, 60);
    Traffic two =
        world.traffic("/items", 40).through(world.newShedder("mode: enforce")).send(300, 0, 60);
    world.runUntil(70);
    assertThat(one.goodput(10, 60, 1) + two.goodput(10, 60, 1)).isGreaterThan(170);
  }

  @Test
  void refusesQuicklyWithAWaitThatGrowsWithTheLoadAndIsJittered() {
    LongSummaryStatistics mild = retryAfter(300);
    LongSummaryStatistics severe = retryAfter(1500);
    assertThat(severe.getAverage()).isGreaterThan(4 * mild.getAverage());
    assertThat(mild.getMax()).isGreaterThan(2 * mild.getMin());
  }

  private LongSummaryStatistics retryAfter(int rate) {
    Simulation world = new Simulation(seed, 8);
    Traffic all = world.traffic("/items", 40).send(rate, 0, 15);
    world.runUntil(15);
    return all.results.stream()
        .filter(result -> result.sent() > 10 && result.retryAfterMillis() > 0)
        .peek(result -> assertThat(result.ended() - result.sent()).isLessThan(0.25))
        .mapToLong(Result::retryAfterMillis)
        .summaryStatistics();
  }

  @Test
  void shadowModeCountsWhatItWouldShedAndHoldsNothingBack() {
    Simulation world = new Simulation(seed, 8, "mode: shadow");
    Traffic all = world.traffic("/items", 40).send(150, 0, 10).send(570, 10, 30);
    world.traffic("/pay", 40).priority(Priority.HIGH).send(30, 10, 30);
    world.runUntil(10);
    assertThat(world.reportedShed).isEmpty();
    world.runUntil(100);

    assertThat(all.shed()).isZero();
    assertThat(all.longestSeconds()).isGreaterThan(30);
    // 400 a second too many, for 20 seconds.
    assertThat(world.reportedShed).hasSizeBetween(6000, 8400).containsOnly(Priority.NORMAL);
  }

  @Test
  void theQueueIsBoundedAndLowPrioritiesMakeRoom() {
    Simulation world = new Simulation(seed, 8);
    Traffic low = world.traffic("/report", 40).priority(Priority.LOW).loop(5000, 0, 0);
    Traffic normal = world.traffic("/items", 40).loop(8000, 0, 0);
    world.runUntil(0.03);
    assertThat(world.shedder.waiting()).isEqualTo(LoadShedder.MAX_WAITING);
    assertThat(low.shed()).isGreaterThan(2900);
    assertThat(normal.shed()).isZero();
  }
}
