import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import dev.levee.core.config.MemoryConfig;
import dev.levee.core.config.RedisConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.limit.MemoryStore;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.net.Address;
import dev.levee.embedded.EmbeddedRedis;
import dev.levee.embedded.Folders;
import dev.levee.embedded.Loopback;
import dev.levee.store.SharedStore;
import dev.levee.store.connection.StoreObserver;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.redis.client.Command;
import io.vertx.redis.client.Redis;
import io.vertx.redis.client.Request;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import org.slf4j.LoggerFactory;

/** The program behind {@code bench/state}. Times are medians of five rounds, after a warm-up. */
public final class State {
  private static final long HOUR = 3_600_000;
  private static final long AMOUNT = 1_000_000_000;
  private static final int ROUNDS = 5;
  private static final Map<String, Algorithm> ALGORITHMS = new LinkedHashMap<>();

  static {
    ALGORITHMS.put("sliding", new Algorithm.Sliding(HOUR));
    ALGORITHMS.put("fixed", new Algorithm.Fixed(HOUR, false));
    ALGORITHMS.put("quota", new Algorithm.Calendar(Algorithm.Period.MONTH, ZoneOffset.UTC, 1));
    ALGORITHMS.put("token bucket", new Algorithm.TokenBucket(HOUR));
    ALGORITHMS.put("concurrent", new Algorithm.Concurrent());
    ALGORITHMS.put("distinct", new Algorithm.Distinct(new Algorithm.Sliding(HOUR)));
  }

  public static void main(String[] arguments) {
    ((Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME)).setLevel(Level.ERROR);
    List<String> all = List.of("memory", "blocks", "redis-bytes", "redis-cpu");
    List<String> parts = arguments.length == 0 ? all : List.of(arguments);
    if (!all.containsAll(parts)) {
      System.err.println("bench/state: choose from " + String.join(", ", all));
      System.exit(2);
    }
    settleHeap();
    for (String part : parts) {
      switch (part) {
        case "memory" -> memory();
        case "blocks" -> blocks();
        case "redis-bytes" -> onRedis(State::redisBytes);
        default -> onRedis(State::redisCpu);
      }
    }
  }

  private static void memory() {
    System.out.println(
        "\n| In memory | Clients | Bytes a subject | ns a check |\n|---|---|---|---|");
    ALGORITHMS.forEach(
        (name, algorithm) -> {
          CounterSpec counter = counter(algorithm);
          for (int clients :
              name.equals("sliding") ? List.of(100_000, 1_000_000) : List.of(100_000)) {
            long before = heapBytes();
            MemoryStore store = new MemoryStore(InstantSource.system(), 2L * clients);
            for (int client = 0; client < clients; client++) {
              store.charge(List.of(charge(counter, client, 10)));
            }
            long bytes = (heapBytes() - before) / store.size();
            double nanos =
                nanosEach(i -> store.charge(List.of(charge(counter, scatter(i, clients), AMOUNT))));
            System.out.printf("| %s | %,d | %d | %.0f |%n", name, clients, bytes, nanos);
          }
        });

    AtomicLong now = new AtomicLong(System.currentTimeMillis());
    CounterSpec sliding = counter(new Algorithm.Sliding(HOUR));
    long before = heapBytes();
    MemoryStore store = new MemoryStore(() -> Instant.ofEpochMilli(now.get()), 200_000);
    for (int entry = 0; entry < 61; entry++, now.addAndGet(HOUR / 60)) {
      for (int client = 0; client < 100_000; client++) {
        store.charge(List.of(charge(sliding, client, AMOUNT)));
      }
    }
    System.out.printf(
        "| sliding, with all 60 entries in use | 100,000 | %d | |%n",
        (heapBytes() - before) / store.size());
  }

  private static void blocks() {
    System.out.println("\n| Blocks in memory | Bytes a block | ns a look-up |\n|---|---|---|");
    for (int blocks : List.of(10_000, 100_000)) {
      long before = heapBytes();
      DecisionTable table = new DecisionTable(InstantSource.system(), blocks);
      for (int i = 0; i < blocks; i++) {
        table.add(block(i));
      }
      long bytes = (heapBytes() - before) / blocks;
      long now = System.currentTimeMillis();
      // Every other address is blocked.
      double nanos =
          nanosEach(
              i ->
                  Reference.reachabilityFence(
                      table.blockOn(address(scatter(i, 2 * blocks)), now, any -> true)));
      System.out.printf("| %,d | %d | %.0f |%n", blocks, bytes, nanos);
    }
  }

  private static void redisBytes(Rig rig) {
    int clients = 100_000;
    System.out.println("\n| In Redis, 100,000 of each | Bytes each |\n|---|---|");
    ALGORITHMS.forEach(
        (name, algorithm) -> {
          rig.call(Request.cmd(Command.FLUSHALL));
          double before = rig.info("used_memory");
          rig.drive(clients, 256, i -> List.of(charge(counter(algorithm), i, 10)));
          System.out.printf("| %s | %.0f |%n", name, (rig.info("used_memory") - before) / clients);
          // The slots are held, and would be renewed during the next measurement.
          rig.reopen();
        });
    rig.call(Request.cmd(Command.FLUSHALL));
    double before = rig.info("used_memory");
    for (int i = 0; i < clients; i++) {
      rig.store.decisions().add(block(i));
    }
    while (!rig.call(Request.cmd(Command.HLEN).arg("levee:v1:{shop}:decisions"))
        .equals("" + clients)) {
      rig.store.settled().await();
    }
    System.out.printf("| block | %.0f |%n", (rig.info("used_memory") - before) / clients);
    long start = System.nanoTime();
    rig.reopen();
    rig.store.decisions().refresh().await();
    System.out.printf(
        "%nA new process read %,d blocks in %d ms.%n",
        rig.store.decisions().table().count(Decision.Action.BLOCK),
        (System.nanoTime() - start) / 1_000_000);
  }

  private static void redisCpu(Rig rig) {
    System.out.println(
        "\n| Sliding limits | Requests a call | Redis, µs a request | Client, µs a request |\n|---|---|---|---|");
    CounterSpec own = counter(new Algorithm.Sliding(60_000));
    Charge shared = Charge.of(own, "global", AMOUNT, 1);
    IntFunction<List<Charge>> one = i -> List.of(charge(own, scatter(i, 10_000), AMOUNT));
    IntFunction<List<Charge>> two = i -> List.of(one.apply(i).get(0), shared);
    rig.drive(200_000, 8, one);
    cpuRow(rig, "one", 1, one);
    cpuRow(rig, "one", 8, one);
    cpuRow(rig, "one", 32, one);
    cpuRow(rig, "one, and one that all share", 32, two);

    // Few clients and a short window, so that each uses every sixtieth of it.
    CounterSpec brief = new CounterSpec("Zy7xWv5u", new Algorithm.Sliding(1200), 0, false, false);
    IntFunction<List<Charge>> busy = i -> List.of(charge(brief, scatter(i, 1000), AMOUNT));
    rig.drive(250_000, 32, busy);
    cpuRow(rig, "one, with up to 60 entries in use", 32, busy);
    // A slow machine leaves gaps among 1,000 clients, and none among 100.
    rig.drive(400_000, 32, i -> busy.apply(i % 100));
    String key = "levee:v1:shop:{" + address(0) + "}:" + brief.id();
    System.out.printf(
        "%nSuch a full counter takes %s bytes by MEMORY USAGE.%n",
        rig.call(Request.cmd(Command.MEMORY).arg("USAGE").arg(key)));
  }

  private static void cpuRow(
      Rig rig, String name, int inFlight, IntFunction<List<Charge>> charges) {
    int requests = 2000 * inFlight;
    double[] redis = new double[ROUNDS];
    double[] client = new double[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
      double before = rig.cpuSeconds();
      client[round] = rig.drive(requests, inFlight, charges) / 1e3 / requests;
      redis[round] = (rig.cpuSeconds() - before) * 1e6 / requests;
    }
    System.out.printf("| %s | %d | %.1f | %.1f |%n", name, inFlight, median(redis), median(client));
  }

  private static void onRedis(Consumer<Rig> measure) {
    Path folder = Folders.temporary("levee-bench");
    Vertx vertx =
        Vertx.vertx(new VertxOptions().setEventLoopPoolSize(1).setPreferNativeTransport(true));
    try (EmbeddedRedis server = EmbeddedRedis.start(folder, Loopback.freePort(), List.of())) {
      Rig rig = new Rig(vertx, server.url());
      measure.accept(rig);
      rig.store.close().await();
      rig.admin.close().await();
    } finally {
      vertx.close().await();
      Folders.delete(folder);
    }
  }

  /** A store on one event loop, and a second connection that asks Redis about itself. */
  private static final class Rig implements StoreObserver {
    private final Vertx vertx;
    private final RedisConfig config;
    private final Redis admin;
    private final AtomicLong localChecks = new AtomicLong();
    private SharedStore store;
    private LimitStore limits;
    private int started;
    private int finished;

    Rig(Vertx vertx, String url) {
      this.vertx = vertx;
      RedisConfig plain = RedisConfig.of(url);
      config =
          new RedisConfig(
              plain.nodes(),
              plain.topology(),
              plain.login(),
              0,
              null,
              plain.prefix(),
              10_000,
              plain.onFailure());
      admin = Redis.createClient(vertx, url);
      reopen();
    }

    @Override
    public void checkedLocally() {
      localChecks.incrementAndGet();
    }

    void reopen() {
      if (store != null) {
        store.close().await();
      }
      store = SharedStore.open(vertx, config, "shop", MemoryConfig.DEFAULT, this);
      limits = store.limits();
      store.settled().await();
    }

    /** Keeps so many requests in flight until all are done, and returns the loop's CPU in ns. */
    long drive(int requests, int inFlight, IntFunction<List<Charge>> charges) {
      CompletableFuture<Long> cpuNanos = new CompletableFuture<>();
      vertx.runOnContext(
          ignored -> {
            long before = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
            started = 0;
            finished = 0;
            Consumer<ChargeResult> next =
                new Consumer<>() {
                  @Override
                  public void accept(ChargeResult result) {
                    if (result.status() != ChargeResult.Status.ADMITTED || localChecks.get() > 0) {
                      cpuNanos.completeExceptionally(
                          new IllegalStateException("Redis did not admit a request"));
                    } else if (++finished == requests) {
                      cpuNanos.complete(
                          ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - before);
                    } else if (started < requests) {
                      limits.charge(charges.apply(started++), this);
                    }
                  }
                };
            while (started < inFlight) {
              limits.charge(charges.apply(started++), next);
            }
          });
      return cpuNanos.join();
    }

    double cpuSeconds() {
      return info("used_cpu_sys") + info("used_cpu_user");
    }

    double info(String field) {
      String all = call(Request.cmd(Command.INFO));
      return Double.parseDouble(all.replaceFirst("(?s).*\n" + field + ":([0-9.]+).*", "$1"));
    }

    String call(Request request) {
      return admin.send(request).await().toString();
    }
  }

  private static CounterSpec counter(Algorithm algorithm) {
    return new CounterSpec("Ab3dEf9h", algorithm, 0, false, false);
  }

  private static Charge charge(CounterSpec counter, int client, long amount) {
    String member = counter.algorithm() instanceof Algorithm.Distinct ? "198.51.100.7" : null;
    return new Charge(counter, address(client).toString(), amount, amount, 1, member, false);
  }

  private static Decision block(int client) {
    long now = System.currentTimeMillis();
    return Decision.block(
        address(client).toString(),
        "hammering",
        now,
        now + HOUR,
        (100 + client % 900) + " refusals in 1m");
  }

  private static Address address(int client) {
    return Address.v4(0xf0646464L + client);
  }

  /** Visits the clients in an order that no cache can predict. */
  private static int scatter(int i, int clients) {
    return (int) (i * 2_654_435_761L % clients);
  }

  private static double nanosEach(IntConsumer step) {
    int steps = 300_000;
    double[] rounds = new double[ROUNDS];
    for (int round = -2; round < ROUNDS; round++) {
      long before = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
      for (int i = 0; i < steps; i++) {
        step.accept((round + 2) * steps + i);
      }
      rounds[Math.max(0, round)] =
          (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - before) / (double) steps;
    }
    return median(rounds);
  }

  private static double median(double[] figures) {
    Arrays.sort(figures);
    return figures[figures.length / 2];
  }

  /**
   * The compiler that ran this file leaves megabytes behind, which go only over several
   * collections.
   */
  private static void settleHeap() {
    for (int round = 0; round < 10; round++) {
      System.gc();
      LockSupport.parkNanos(50_000_000);
    }
  }

  private static long heapBytes() {
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }
}
