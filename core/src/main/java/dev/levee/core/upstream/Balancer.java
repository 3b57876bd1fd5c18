package dev.levee.core.upstream;

import dev.levee.core.config.UpstreamConfig.Balance;
import dev.levee.core.net.Address;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Chooses among a fixed list of servers. All event loops share it. */
public final class Balancer<S extends Balancer.Candidate> {
  /** What the choice depends on. */
  public interface Candidate {
    /** The same on every sidecar, so that all of them hash an address to the same server. */
    String name();

    int weight();

    ServerHealth health();

    /** Requests that it has been given and has not finished. */
    int active();

    /** How much of its capacity is taken. From 1 on, a request would have to wait. */
    double fullness();
  }

  private final List<S> servers;
  private final Balance balance;

  /** Smooth weighted round robin: each turn, all earn their weight and the richest pays for all. */
  private final double[] credit;

  public Balancer(List<S> servers, Balance balance) {
    this.servers = List.copyOf(servers);
    this.balance = balance;
    this.credit = new double[servers.size()];
  }

  public List<S> servers() {
    return servers;
  }

  /** Null if all have been tried. If none of the others is healthy, they are tried anyway. */
  public synchronized @Nullable S choose(Address client, Collection<S> tried, long nowMillis) {
    List<Integer> choices = untried(tried, true, nowMillis);
    if (choices.isEmpty()) {
      choices = untried(tried, false, nowMillis);
    }
    if (choices.isEmpty()) {
      return null;
    }
    return servers.get(
        switch (balance) {
          case ROUND_ROBIN -> inTurn(withRoom(choices), nowMillis);
          case LEAST_REQUESTS -> inTurn(leastBusy(withRoom(choices), nowMillis), nowMillis);
          case IP_HASH -> byHash(choices, client, nowMillis);
        });
  }

  /**
   * Whether failed requests may eject one more server. A client that knows a request which fails
   * everywhere could otherwise leave a single server with all of the load.
   */
  public boolean mayEject(long nowMillis) {
    long out = servers.stream().filter(server -> !server.health().isAvailable(nowMillis)).count();
    return out < servers.size() / 2;
  }

  private List<Integer> untried(Collection<S> tried, boolean available, long nowMillis) {
    List<Integer> found = new ArrayList<>(servers.size());
    for (int i = 0; i < servers.size(); i++) {
      S server = servers.get(i);
      if (!tried.contains(server) && (!available || server.health().isAvailable(nowMillis))) {
        found.add(i);
      }
    }
    return found;
  }

  /** Those with room, or else the one with the shortest queue. */
  private List<Integer> withRoom(List<Integer> choices) {
    return lowest(choices, i -> Math.max(Math.nextDown(1.0), servers.get(i).fullness()));
  }

  private List<Integer> leastBusy(List<Integer> choices, long nowMillis) {
    return lowest(choices, i -> servers.get(i).active() / weight(i, nowMillis));
  }

  private static List<Integer> lowest(List<Integer> choices, IntToDoubleFunction measure) {
    List<Integer> found = new ArrayList<>(choices.size());
    double lowest = Double.MAX_VALUE;
    for (int i : choices) {
      double value = measure.applyAsDouble(i);
      if (value < lowest) {
        lowest = value;
        found.clear();
      }
      if (value == lowest) {
        found.add(i);
      }
    }
    return found;
  }

  private int inTurn(List<Integer> choices, long nowMillis) {
    int richest = choices.get(0);
    double total = 0;
    for (int i : choices) {
      double weight = weight(i, nowMillis);
      credit[i] += weight;
      total += weight;
      if (credit[i] > credit[richest]) {
        richest = i;
      }
    }
    credit[richest] -= total;
    return richest;
  }

  /** Weighted rendezvous hashing: when a server comes or goes, only its own clients move. */
  private int byHash(List<Integer> choices, Address client, long nowMillis) {
    long key = mix(client.toString().hashCode());
    return lowest(
            choices,
            i -> {
              long hash = mix(key + servers.get(i).name().hashCode());
              double uniform = ((double) (hash >>> 12) + 0.5) / 0x1p52;
              return -Math.log(uniform) / weight(i, nowMillis);
            })
        .get(0);
  }

  /** SplitMix64's finalizer. */
  private static long mix(long value) {
    long mixed = (value ^ (value >>> 30)) * 0xBF58476D1CE4E5B9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94D049BB133111EBL;
    return mixed ^ (mixed >>> 31);
  }

  private double weight(int index, long nowMillis) {
    S server = servers.get(index);
    return server.weight() * server.health().share(nowMillis);
  }
}
