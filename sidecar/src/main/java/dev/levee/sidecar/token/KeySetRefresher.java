package dev.levee.sidecar.token;

import dev.levee.core.client.JwtVerifier;
import dev.levee.runtime.Feed;
import io.vertx.core.Vertx;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Fetches the key set when a token names a key that is not in it, which may mean a rotation. Anyone
 * can name such a key, so fetches are spaced out, and all who wait share the next one.
 */
final class KeySetRefresher {
  static final long PAUSE_MILLIS = 2000;

  private static final int MAX_KEYS = 1000;

  private final Vertx vertx;
  private final Feed keySet;

  /** Hashes of the keys that were asked for before a fetch began, and were not in the set. */
  private final Set<Integer> missing = new HashSet<>();

  private final Set<Integer> wanted = new HashSet<>();
  private @Nullable CompletableFuture<Boolean> nextFetch;
  private long fetchedMillis;

  KeySetRefresher(Vertx vertx, Feed keySet) {
    this.vertx = vertx;
    this.keySet = keySet;
  }

  /** Returns null if a fetch has just shown that the issuer has no such key. */
  synchronized @Nullable CompletionStage<?> lookFor(Token token, long nowMillis) {
    int key = (token.algorithm() + " " + token.keyId()).hashCode();
    long sinceMillis = nowMillis - fetchedMillis;
    long pauseMillis =
        Math.abs(sinceMillis) >= PAUSE_MILLIS ? 0 : PAUSE_MILLIS - Math.max(0, sinceMillis);
    if (pauseMillis > 0 && missing.contains(key) && !keySet.failing()) {
      return null;
    }
    if (wanted.size() < MAX_KEYS) {
      wanted.add(key);
    }
    CompletableFuture<Boolean> fetch = nextFetch;
    if (fetch == null) {
      CompletableFuture<Boolean> scheduled = new CompletableFuture<>();
      vertx.setTimer(Math.max(1, pauseMillis), due -> fetch(scheduled, nowMillis + pauseMillis));
      fetch = scheduled;
      nextFetch = scheduled;
    }
    return keySet.failing() ? JwtVerifier.UNAVAILABLE : fetch;
  }

  private void fetch(CompletableFuture<Boolean> done, long startMillis) {
    Set<Integer> asked = takeWanted();
    long startNanos = System.nanoTime();
    keySet
        .read()
        .onComplete(
            ended -> {
              finish(
                  asked,
                  startMillis + TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos));
              done.complete(true);
            });
  }

  private synchronized Set<Integer> takeWanted() {
    Set<Integer> asked = Set.copyOf(wanted);
    wanted.clear();
    return asked;
  }

  /** The keys that the fetch brought are noted too, but nobody asks for those again. */
  private synchronized void finish(Set<Integer> asked, long nowMillis) {
    if (missing.size() + asked.size() > MAX_KEYS) {
      missing.clear();
    }
    missing.addAll(asked);
    fetchedMillis = nowMillis;
    nextFetch = null;
  }
}
