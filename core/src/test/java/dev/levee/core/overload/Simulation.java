package dev.levee.core.overload;

import dev.levee.core.yaml.Document;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.function.DoubleSupplier;

/** Clients, shedders and apps on a fake clock, which counts seconds. */
final class Simulation {
  private record Step(double at, long order, Runnable action) {}

  /** What became of one request. {@code retryAfterMillis} is 0 if the app answered. */
  record Result(double sent, double ended, long retryAfterMillis) {}

  final Random random;
  final SimulatedApp app;
  final LoadShedder shedder;
  final List<Priority> reportedShed = new ArrayList<>();

  private final PriorityQueue<Step> steps =
      new PriorityQueue<>(Comparator.comparingDouble(Step::at).thenComparingLong(Step::order));
  private double now;
  private long order;
  private double lagUntil;
  private double turnSeconds;

  Simulation(long seed, int workers) {
    this(seed, workers, "mode: enforce");
  }

  Simulation(long seed, int workers, String config) {
    random = new Random(seed * 7919);
    app = new SimulatedApp(this, workers);
    shedder = newShedder(config);
  }

  LoadShedder newShedder(String config) {
    LoadShedder made =
        new LoadShedder(
            OverloadConfig.read(Document.of("overload.yaml", config).root()),
            random,
            reportedShed::add,
            nanos());
    tick(made);
    return made;
  }

  private void tick(LoadShedder ticked) {
    ticked.tick(nanos());
    at(nextTurn(now + LoadShedder.TICK_MILLIS / 1000.0), () -> tick(ticked));
  }

  /** Until then the sidecar's event loop gets a turn only once in so many seconds. */
  void lagUntil(double until, double everySeconds) {
    lagUntil = until;
    turnSeconds = everySeconds;
  }

  private double nextTurn(double seconds) {
    return seconds < lagUntil ? Math.ceil(seconds / turnSeconds) * turnSeconds : seconds;
  }

  double now() {
    return now;
  }

  /** Negative at first, as {@code System.nanoTime()} may be. */
  long nanos() {
    return (long) ((now - 7) * 1e9);
  }

  void at(double seconds, Runnable action) {
    steps.add(new Step(seconds, order++, action));
  }

  void runUntil(double seconds) {
    while (steps.element().at() <= seconds) {
      Step step = steps.remove();
      now = step.at();
      step.action().run();
    }
  }

  Traffic traffic(String path, double millis) {
    return traffic(path, () -> millis);
  }

  Traffic traffic(String path, DoubleSupplier millis) {
    return new Traffic(path, millis);
  }

  /** Requests of one kind. Each comes from another client, unless one is named. */
  final class Traffic {
    final List<Result> results = new ArrayList<>();
    private final String path;
    private final DoubleSupplier millis;
    private Priority priority = Priority.NORMAL;
    private String client;
    private double patienceSeconds;
    private SimulatedApp servedBy = app;
    private LoadShedder through = shedder;

    private Traffic(String path, DoubleSupplier millis) {
      this.path = path;
      this.millis = millis;
    }

    Traffic priority(Priority value) {
      priority = value;
      return this;
    }

    Traffic client(String value) {
      client = value;
      return this;
    }

    /** These requests need none of the app's workers. */
    Traffic withoutWorkers() {
      servedBy = new SimulatedApp(Simulation.this, Integer.MAX_VALUE);
      return this;
    }

    /** Its clients leave if they have waited this long for their turn. */
    Traffic givingUpAfter(double seconds) {
      patienceSeconds = seconds;
      return this;
    }

    Traffic through(LoadShedder value) {
      through = value;
      return this;
    }

    /** Sends at random moments, whether or not earlier requests were answered. */
    Traffic send(double perSecond, double from, double until) {
      double next = from - Math.log(1 - random.nextDouble()) / perSecond;
      if (next < until) {
        at(
            next,
            () -> {
              sendOne(() -> {});
              send(perSecond, next, until);
            });
      }
      return this;
    }

    /** Each of so many clients sends its next request when the last has ended. */
    Traffic loop(int clients, double from, double until) {
      for (int i = 0; i < clients; i++) {
        at(from, () -> sendOne(() -> loop(now < until ? 1 : 0, now, until)));
      }
      return this;
    }

    private void sendOne(Runnable then) {
      double sent = now;
      var request =
          new Permit.Listener() {
            Permit permit;

            @Override
            public void admitted() {
              at(nextTurn(now + 1e-6), this::forward);
            }

            private void forward() {
              servedBy.serve(
                  millis,
                  () ->
                      at(
                          nextTurn(now),
                          () -> {
                            through.release(permit, true, nanos());
                            shed(0);
                          }));
            }

            @Override
            public void shed(long retryAfterMillis) {
              results.add(new Result(sent, now, retryAfterMillis));
              then.run();
            }

            @Override
            public void evicted() {
              throw new AssertionError("no server left service");
            }
          };
      int route = Routes.of(null, "GET", path.replace("*", word()));
      request.permit = new Permit(priority, client == null ? "c" + order : client, route, request);
      if (through.acquire(request.permit, nanos())) {
        request.admitted();
      } else if (patienceSeconds > 0) {
        at(
            now + patienceSeconds,
            () -> {
              if (!request.permit.admitted) {
                through.release(request.permit, false, nanos());
              }
            });
      }
    }

    private String word() {
      return "" + (char) ('a' + random.nextInt(26)) + (char) ('a' + random.nextInt(26));
    }

    long shed() {
      return shedSince(0);
    }

    long shedSince(double from) {
      return results.stream().filter(r -> r.sent() >= from && r.retryAfterMillis() > 0).count();
    }

    /**
     * Of the requests sent in this time, how many a second were answered within so many seconds.
     */
    double goodput(double from, double until, double within) {
      return results.stream()
              .filter(r -> r.sent() >= from && r.sent() < until && r.retryAfterMillis() == 0)
              .filter(r -> r.ended() - r.sent() <= within)
              .count()
          / (until - from);
    }

    double shareAnsweredWithin(double seconds) {
      return goodput(0, now, seconds) * now / results.size();
    }

    double longestSeconds() {
      return results.stream().mapToDouble(r -> r.ended() - r.sent()).max().orElseThrow();
    }
  }
}
