package dev.levee.detector.topic;

import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * A thread that runs one blocking job, and runs it again after each failure, until it is closed.
 */
public final class RetryingThread implements AutoCloseable {
  private static final long RETRY_MILLIS = 250;
  private static final long CLOSE_MILLIS = 5000;

  /** Works until its thread is interrupted. */
  @FunctionalInterface
  public interface Job {
    void run() throws InterruptedException, ExecutionException;
  }

  private final Thread thread;
  private volatile boolean closed;

  public RetryingThread(String name, Job job, Consumer<Exception> failed) {
    thread = new Thread(() -> repeat(job, failed), name);
    thread.setDaemon(true);
  }

  public void start() {
    thread.start();
  }

  /** Whether the job that calls this should go on. */
  public boolean wanted() {
    return !closed;
  }

  private void repeat(Job job, Consumer<Exception> failed) {
    while (!closed) {
      try {
        job.run();
      } catch (InterruptedException closing) {
        return;
      } catch (ExecutionException | RuntimeException e) {
        if (!closed) {
          failed.accept(e);
          LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(RETRY_MILLIS));
        }
      }
    }
  }

  @Override
  public void close() {
    closed = true;
    thread.interrupt();
    try {
      thread.join(CLOSE_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
