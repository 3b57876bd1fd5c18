package dev.levee.sidecar.proxy;

import dev.levee.core.http.BodyTap;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.verdict.Verdict;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a request's concurrency slot, and its place at a full server, after its client has left,
 * until the app has done the work.
 *
 * <p>Most apps go on working when a connection closes, so closing it would tell us nothing. The
 * connection stays open instead, and the answer is read and discarded.
 */
final class AbandonedRequest implements UpstreamListener, ProxyVerticle.Timed {
  /** An app that has sent this much is busy writing, and will notice the close. */
  private static final int MAX_DISCARD_BYTES = 1 << 20;

  /**
   * How long the app has to answer a request whose body will never be whole, before it is told so.
   * Telling it at once would let a client free its slot by holding back one byte.
   */
  private static final long CUT_UPLOAD_MILLIS = 2000;

  private final UpstreamConnection app;
  private final Verdict.Admitted verdict;
  private final Dispatch dispatch;
  private @Nullable BodyTap bodyTap;
  private boolean answered;
  private boolean uploadCut;
  private boolean over;
  private long waitedMillis;
  private long discardedBytes;

  /**
   * @param answered whether the final response has begun
   * @param uploadCut whether the app lacks the end of the request's body
   */
  AbandonedRequest(
      UpstreamConnection app,
      Verdict.Admitted verdict,
      Dispatch dispatch,
      boolean answered,
      @Nullable BodyTap bodyTap,
      boolean uploadCut) {
    this.app = app;
    this.verdict = verdict;
    this.dispatch = dispatch;
    this.answered = answered;
    this.bodyTap = bodyTap;
    this.uploadCut = uploadCut;
  }

  /** Whether a response goes on until its reader leaves, so that waiting for its end is futile. */
  static boolean isOpenEnded(HttpResponse answer) {
    String type = answer.headers().get(HttpHeaderNames.CONTENT_TYPE, "");
    return answer.status().code() == 101
        || startsWith(type, "text/event-stream")
        || startsWith(type, "application/grpc")
        || startsWith(type, "multipart/x-mixed-replace");
  }

  private static boolean startsWith(String type, String prefix) {
    return AsciiString.regionMatches(type, true, 0, prefix, 0, prefix.length());
  }

  void start() {
    app.handTo(this);
    app.loop().watch(this);
    app.wire().flush();
    app.reading(true);
  }

  @Override
  public void fromApp(HttpResponse answer) {
    if (answer.status().code() >= 200) {
      answered = true;
      dispatch.onAnswer(answer.status().code());
      verdict.answered(new UpstreamResponse(answer), (name, value) -> {});
      bodyTap = verdict.bodyTap();
    }
    if (isOpenEnded(answer)) {
      finish();
    }
  }

  @Override
  public void fromApp(HttpContent piece) {
    boolean last = answered && piece instanceof LastHttpContent;
    discardedBytes += piece.content().readableBytes();
    if (bodyTap != null) {
      bodyTap.data(piece.content().nioBuffer());
      if (last) {
        bodyTap.end();
      }
    }
    piece.release();
    if (last || discardedBytes > MAX_DISCARD_BYTES) {
      finish();
    }
  }

  @Override
  public void appLeft(Loss loss, String cause) {
    finish();
  }

  @Override
  public void fail(RefusalCode code, String cause) {
    finish();
  }

  @Override
  public void tick(long millis) {
    if (waitedMillis >= app.loop().settings().responseTimeoutMillis()) {
      finish();
    } else if (uploadCut && waitedMillis >= CUT_UPLOAD_MILLIS) {
      uploadCut = false;
      if (app.isHttp2()) {
        finish();
      } else {
        Pipelines.when(app.wire().flushed(), app.wire()::hangUp);
      }
    }
    waitedMillis += millis;
  }

  private void finish() {
    if (!over) {
      over = true;
      app.loop().unwatch(this);
      app.loop().pool().takeBack(app, false);
      dispatch.end();
      verdict.finished();
    }
  }
}
