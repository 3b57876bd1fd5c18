package dev.levee.sidecar.observe;

import dev.levee.runtime.ThrottledLog;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Notices when one address carries most traffic, which is how a load balancer looks that is missing
 * from {@code trusted_proxies}. It goes by a random sample of about 200 requests a second.
 */
final class BusiestClient {
  private static final Logger LOG = LoggerFactory.getLogger(BusiestClient.class);
  private static final int SAMPLES = 200;
  private static final int ENOUGH = 100;
  private static final int IDLE_TICKS = 120;

  private final ThrottledLog warning = new ThrottledLog(LOG, 1, Duration.ofHours(1));
  private final List<String> sample = new ArrayList<>();
  private volatile int oneIn = 1;
  private volatile double share;
  private long offered;
  private int ticks;

  /** Whether to {@link #add} this request. */
  boolean wants() {
    int rarity = oneIn;
    return rarity == 1 || ThreadLocalRandom.current().nextInt(rarity) == 0;
  }

  synchronized void add(String address) {
    offered++;
    if (sample.size() < SAMPLES) {
      sample.add(address);
    } else {
      // Reservoir sampling, so that the start of a sudden flood counts no more than its end.
      long place = ThreadLocalRandom.current().nextLong(offered);
      if (place < SAMPLES) {
        sample.set((int) place, address);
      }
    }
  }

  /** Call once a second. */
  synchronized void tick() {
    ticks++;
    if (sample.size() < ENOUGH && ticks < IDLE_TICKS) {
      oneIn = Math.max(1, oneIn / 2);
      return;
    }
    share = sample.size() < ENOUGH ? 0 : judge();
    oneIn = (int) Math.max(1, oneIn * offered / ticks / SAMPLES);
    sample.clear();
    offered = 0;
    ticks = 0;
  }

  /** From 0 to 1; 0 if there is too little traffic to tell. */
  double share() {
    return share;
  }

  private double judge() {
    Map.Entry<String, Long> busiest =
        Collections.max(
            sample.stream()
                .collect(Collectors.groupingBy(address -> address, Collectors.counting()))
                .entrySet(),
            Map.Entry.comparingByValue());
    double found = (double) busiest.getValue() / sample.size();
    if (found > 0.5) {
      warning.warn(
          "one address carries most traffic: {} sent {}% of recent requests; if it is a load balancer, add it to clients.trusted_proxies, or all clients behind it share one allowance",
          busiest.getKey(), Math.round(100 * found));
    }
    return found;
  }
}
