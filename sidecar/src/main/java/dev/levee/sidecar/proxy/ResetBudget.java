package dev.levee.sidecar.proxy;

import io.netty.handler.codec.http2.Http2ConnectionAdapter;
import io.netty.handler.codec.http2.Http2Stream;

/**
 * Notices a rapid reset attack (CVE-2023-44487), in which a peer ends streams as fast as it opens
 * them, and so starts far more work than the cap on streams allows.
 *
 * <p>A stream that ends before its response has begun costs one, whether the peer reset it or made
 * us do so. One that was answered earns one, so a busy load balancer has room to match its traffic.
 */
final class ResetBudget extends Http2ConnectionAdapter {
  /** As many as a peer could start if it waited a second for each. */
  private static final int PER_SECOND = Http2DownstreamConnection.MAX_STREAMS;

  private static final int BURST = 2 * PER_SECOND;

  private final Runnable onExhausted;
  private double left = BURST;

  ResetBudget(Runnable onExhausted) {
    this.onExhausted = onExhausted;
  }

  void refill(long millis) {
    earn(PER_SECOND * millis / 1000.0);
  }

  private void earn(double streams) {
    left = Math.min(BURST, left + streams);
  }

  @Override
  public void onStreamClosed(Http2Stream stream) {
    if (stream.isHeadersSent()) {
      earn(1);
    } else if (--left < 0) {
      onExhausted.run();
    }
  }
}
