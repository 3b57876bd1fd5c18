package dev.levee.core.overload;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.DoubleSupplier;

/** An app with some workers and a queue without bound in front of them. */
final class SimulatedApp {
  private record Job(DoubleSupplier millis, Runnable done) {}

  private final Simulation clock;
  private final Queue<Job> queue = new ArrayDeque<>();
  private int workers;
  private int busy;
  private double pausedUntil;

  /** What every request's time is multiplied by. */
  double slowdown = 1;

  SimulatedApp(Simulation clock, int workers) {
    this.clock = clock;
    this.workers = workers;
  }

  void setWorkers(int count) {
    workers = count;
    work();
  }

  void pause(double seconds) {
    pausedUntil = clock.now() + seconds;
  }

  void serve(DoubleSupplier millis, Runnable done) {
    queue.add(new Job(millis, done));
    work();
  }

  private void work() {
    while (busy < workers && !queue.isEmpty()) {
      Job job = queue.remove();
      busy++;
      clock.at(clock.now() + job.millis().getAsDouble() * slowdown / 1000, () -> finish(job));
    }
  }

  private void finish(Job job) {
    if (clock.now() < pausedUntil) {
      clock.at(pausedUntil, () -> finish(job));
    } else {
      busy--;
      job.done().run();
      work();
    }
  }
}
