package dev.levee.runtime;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The running parts of a command. They are closed once, in the reverse of their starting order. */
public final class ShutdownStack implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ShutdownStack.class);

  private final Deque<AutoCloseable> parts = new ArrayDeque<>();
  private final ReentrantLock lock = new ReentrantLock(true);
  private final CompletableFuture<Void> closed = new CompletableFuture<>();
  private volatile boolean signalled;

  /**
   * One that SIGTERM and Ctrl-C close, even in the middle of the start.
   *
   * @param status what the process exits with after such a signal
   */
  public static ShutdownStack untilSignal(int status) {
    ShutdownStack shutdown = new ShutdownStack();
    Runtime.getRuntime()
        .addShutdownHook(new Thread(() -> shutdown.onShutdown(status), "levee-shutdown"));
    return shutdown;
  }

  /** Starts a part. A signal that comes meanwhile waits for it, so that it too is closed. */
  public <T extends AutoCloseable> T start(Supplier<T> starter) {
    lock.lock();
    try {
      if (closed.isDone()) {
        throw Failure.of("stopped while starting");
      }
      T part = starter.get();
      parts.push(part);
      return part;
    } finally {
      lock.unlock();
      if (signalled) {
        awaitHalt();
      }
    }
  }

  /** Adds a step to take when closing. */
  public void onClose(AutoCloseable step) {
    start(() -> step);
  }

  /** Returns when this has been closed. */
  public void await() {
    closed.join();
  }

  @Override
  public void close() {
    closeParts();
    if (signalled) {
      awaitHalt();
    }
  }

  private void closeParts() {
    lock.lock();
    try {
      while (!parts.isEmpty()) {
        try {
          parts.pop().close();
        } catch (Exception e) {
          LOG.warn("a part did not stop cleanly", e);
        }
      }
      closed.complete(null);
    } finally {
      lock.unlock();
    }
  }

  private void onShutdown(int status) {
    if (!closed.isDone()) {
      signalled = true;
      closeParts();
      Logs.flush();
      // The JVM would exit with 128 plus the signal, which supervisors take for a failure.
      Runtime.getRuntime().halt(status);
    }
  }

  /** Keeps the command's thread from reporting, as failures, the parts that vanished under it. */
  private static void awaitHalt() {
    new Semaphore(0).acquireUninterruptibly();
  }
}
