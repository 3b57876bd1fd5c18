package dev.levee.sidecar.proxy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import org.jspecify.annotations.Nullable;

/**
 * A copy of the body that has gone to an HTTP/2 app, kept until the app answers, in case it turns
 * out never to have taken the stream. Flow control lets one window of a body go before that is
 * known, and common servers offer from 64 KB to 1 MB.
 */
final class ResendBuffer {
  private static final int MAX_BYTES = 2 << 20;

  /** This much of each body is outside the budget, so that large uploads never crowd out a form. */
  private static final int FREE_BYTES = 16 * 1024;

  /** What one event loop's copies may hold together. */
  static final class Budget {
    private int leftBytes = 16 << 20;
  }

  private final Budget budget;
  private final ByteBuf copy;
  private int borrowedBytes;

  ResendBuffer(Budget budget, ByteBufAllocator allocator) {
    this.budget = budget;
    this.copy = allocator.ioBuffer(0);
  }

  /** Copies a piece. Gives this buffer, or discards it and gives null if the piece does not fit. */
  @Nullable ResendBuffer add(ByteBuf piece) {
    int total = copy.readableBytes() + piece.readableBytes();
    int more = Math.max(0, total - FREE_BYTES) - borrowedBytes;
    if (total > MAX_BYTES || more > budget.leftBytes) {
      take().release();
      return null;
    }
    borrowedBytes += more;
    budget.leftBytes -= more;
    copy.writeBytes(piece, piece.readerIndex(), piece.readableBytes());
    return this;
  }

  /** Hands over the copy, for the caller to release. Call it once. */
  ByteBuf take() {
    budget.leftBytes += borrowedBytes;
    return copy;
  }
}
