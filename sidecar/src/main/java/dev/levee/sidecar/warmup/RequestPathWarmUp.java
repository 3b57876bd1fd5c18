package dev.levee.sidecar.warmup;

import dev.levee.core.config.Config;
import dev.levee.core.verdict.Gate;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Plays rounds of a {@link Rehearsal} for the time of {@code proxy.warm_up}. It only makes the
 * first requests faster, so a failure ends it with a warning and never stops the sidecar.
 */
public final class RequestPathWarmUp {
  private static final Logger LOG = LoggerFactory.getLogger(RequestPathWarmUp.class);
  private static final int ROUNDS = 4;

  /** The config's rules get one round, early enough for their code to be compiled. */
  private static final int ROUND_OF_OWN_RULES = 1;

  private RequestPathWarmUp() {}

  /**
   * Returns when the time is over, or once {@code stop} is true.
   *
   * @param real what the sidecar's gate works with; nothing in it is changed
   * @param tokenAlgorithm that of the issuer's keys, or null if the config verifies no tokens
   */
  public static void run(
      Vertx vertx,
      Config config,
      Gate.Dependencies real,
      @Nullable String tokenAlgorithm,
      BooleanSupplier stop) {
    long startNanos = System.nanoTime();
    long roundNanos = TimeUnit.MILLISECONDS.toNanos(config.proxy().warmUpMillis()) / ROUNDS;
    try (Rehearsal rehearsal = new Rehearsal(vertx, config, real, tokenAlgorithm)) {
      for (int round = 0; round < ROUNDS; round++) {
        long endNanos = startNanos + (round + 1) * roundNanos;
        BooleanSupplier over = () -> stop.getAsBoolean() || System.nanoTime() - endNanos >= 0;
        if (!over.getAsBoolean()) {
          play(rehearsal, round == ROUND_OF_OWN_RULES, over);
        }
      }
      // Otherwise the first scrape would load its classes while users wait.
      rehearsal.metrics();
      LOG.atInfo()
          .addKeyValue("requests", rehearsal.answered())
          .addKeyValue("millis", TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos))
          .log("warmed up");
    } catch (IOException | GeneralSecurityException | RuntimeException e) {
      LOG.warn("the warm-up failed, so the first requests will be slow: {}", e.toString());
    }
    if (!stop.getAsBoolean()) {
      // The start and the rehearsal fill the old generation. Emptying it now keeps nobody waiting.
      System.gc();
    }
  }

  /**
   * A rule may hold a sample in a queue, and a starved pod may be late. Both only end the round.
   */
  private static void play(Rehearsal rehearsal, boolean ownRules, BooleanSupplier over) {
    try {
      rehearsal.playRound(ownRules, over);
    } catch (IOException e) {
      LOG.debug("a round of the warm-up ended early: {}", e.toString());
    }
  }
}
