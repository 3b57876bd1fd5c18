package dev.levee.cli.demo;

import static java.util.Objects.requireNonNullElse;

import dev.levee.runtime.Failure;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** An ordinary client, who browses both pods from a thread of its own and counts what it gets. */
final class Shopper implements AutoCloseable {
  static final String ADDRESS = "192.0.2.10";

  private static final long PAUSE_MILLIS = 200;

  private final List<Pod> pods;
  private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor();
  private int sent;
  private int served;
  private @Nullable String firstTrouble;

  /** Its requests so far, and what the first that was not served got. */
  record Tally(int sent, int served, @Nullable String firstTrouble) {}

  Shopper(List<Pod> pods) {
    this.pods = pods;
    var unused =
        thread.scheduleWithFixedDelay(this::browse, 0, PAUSE_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Counts one request of this client's. */
  synchronized Pod.Answer visit(Function<Pod, Pod.Answer> request) {
    Pod.Answer answer = request.apply(pods.get(sent++ % pods.size()));
    if (answer.status() == 200) {
      served++;
    } else if (firstTrouble == null) {
      firstTrouble = answer.toString();
    }
    return answer;
  }

  synchronized Tally tally() {
    return new Tally(sent, served, firstTrouble);
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  private synchronized void browse() {
    try {
      visit(pod -> pod.get(ADDRESS, sent % 3 == 0 ? "/" : "/products"));
    } catch (Failure unanswered) {
      firstTrouble = requireNonNullElse(firstTrouble, String.valueOf(unanswered.getMessage()));
    }
  }
}
