package dev.levee.runtime;

import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import java.net.URI;
import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A file or URL that is read again and again. While it fails, what it last gave stays in use. */
public final class Feed implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Feed.class);
  private static final long FIRST_RETRY_MILLIS = 1000;
  private static final long LAST_RETRY_MILLIS = 30_000;

  private final Vertx vertx;
  private final URI location;
  private final long refreshMillis;
  private final Consumer<byte[]> reader;
  private final Outage outage;
  private final Promise<Void> tried = Promise.promise();
  private Future<Void> lastReading = Future.succeededFuture();
  private byte @Nullable [] accepted;
  private long retryMillis = FIRST_RETRY_MILLIS;
  private long timer = -1;
  private boolean reading;
  private boolean closed;

  /**
   * @param what such as {@code the address list}
   * @param reader takes content that has changed, on a worker thread, and throws to refuse it
   */
  public Feed(Vertx vertx, String what, URI location, long refreshMillis, Consumer<byte[]> reader) {
    this.vertx = vertx;
    this.location = location;
    this.refreshMillis = refreshMillis;
    this.reader = reader;
    this.outage =
        new Outage(
            LOG,
            what + " at " + Fetcher.describe(location),
            "its last good content, if any, applies");
  }

  /** Starts the feed, or brings its next reading forward. */
  public void readNow() {
    var unused = read();
  }

  /** As {@link #readNow}. Succeeds when the reading under way has ended, however it went. */
  public synchronized Future<Void> read() {
    if (reading || closed) {
      return lastReading;
    }
    Promise<Void> ended = Promise.promise();
    lastReading = ended.future();
    reading = true;
    vertx.cancelTimer(timer);
    Fetcher.read(vertx, location)
        .compose(content -> vertx.executeBlocking(() -> accept(content), false))
        .onComplete(
            read -> {
              finish(read.cause());
              tried.tryComplete();
              ended.complete();
            });
    return ended.future();
  }

  /** Succeeds when the first reading has ended, however it went. */
  public Future<Void> tried() {
    return tried.future();
  }

  public boolean failing() {
    return outage.underWay();
  }

  @Override
  public synchronized void close() {
    closed = true;
    vertx.cancelTimer(timer);
  }

  private byte[] accept(byte[] content) {
    if (!Arrays.equals(content, accepted)) {
      reader.accept(content);
      accepted = content;
    }
    return content;
  }

  private synchronized void finish(@Nullable Throwable failure) {
    reading = false;
    if (!closed) {
      long waitMillis = refreshMillis;
      if (failure == null) {
        outage.end();
        retryMillis = FIRST_RETRY_MILLIS;
      } else {
        outage.begin(Failure.reason(failure));
        waitMillis = Math.min(refreshMillis, retryMillis);
        retryMillis = Math.min(2 * retryMillis, LAST_RETRY_MILLIS);
      }
      timer = vertx.setTimer(waitMillis, due -> readNow());
    }
  }
}
