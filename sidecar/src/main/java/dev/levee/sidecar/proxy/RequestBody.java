package dev.levee.sidecar.proxy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.LastHttpContent;
import org.jspecify.annotations.Nullable;

/** A request's body: how much of it is to come, and what has arrived before the app can take it. */
final class RequestBody {
  /** Past this the client is no longer read, unless a rule has asked for the body. */
  private static final int HOLD_BYTES = 16 * 1024;

  private final long length;
  private boolean complete;
  private @Nullable ByteBuf held;
  private @Nullable ResendBuffer sent;
  private HttpHeaders trailers = EmptyHttpHeaders.INSTANCE;

  RequestBody(HttpRequest head) {
    length = declaredLength(head);
    complete = length == 0;
  }

  /** The length in bytes, or -1 if only its end will tell. */
  static long declaredLength(HttpRequest head) {
    if (head.headers().contains(HttpHeaderNames.TRANSFER_ENCODING)) {
      return -1;
    }
    String length = head.headers().get(HttpHeaderNames.CONTENT_LENGTH);
    return length == null ? 0 : Long.parseLong(length);
  }

  long length() {
    return length;
  }

  /** Whether the client has sent all of it. */
  boolean isComplete() {
    return complete;
  }

  HttpHeaders trailers() {
    return trailers;
  }

  void note(HttpContent piece) {
    if (piece instanceof LastHttpContent last) {
      complete = true;
      trailers = last.trailingHeaders();
    }
  }

  /** Copies, because a slice of one byte would pin the whole buffer that it was read into. */
  void hold(ByteBuf piece, ByteBufAllocator allocator) {
    try {
      if (held == null) {
        held = allocator.ioBuffer(piece.readableBytes());
      }
      held.writeBytes(piece);
    } finally {
      piece.release();
    }
  }

  int heldBytes() {
    return held == null ? 0 : held.readableBytes();
  }

  boolean hasRoom() {
    return complete || heldBytes() < HOLD_BYTES;
  }

  byte[] copy() {
    return held == null ? new byte[0] : ByteBufUtil.getBytes(held);
  }

  /** From now on, copies what is sent, so that the request can be sent again. */
  void keepCopy(ResendBuffer buffer) {
    sent = buffer;
  }

  /** Notes that a piece goes to the app, and gives it back. */
  ByteBuf sending(ByteBuf piece) {
    if (sent != null) {
      sent = sent.add(piece);
    }
    return piece;
  }

  /** Holds again all that has been sent. False if there is no copy of it. */
  boolean rewind() {
    if (sent == null) {
      return length == 0;
    }
    held = sent.take();
    sent = null;
    return true;
  }

  void dropCopy() {
    if (sent != null) {
      sent.take().release();
      sent = null;
    }
  }

  /** Hands over what is held, for the caller to release. */
  ByteBuf takeHeld() {
    ByteBuf taken = held;
    held = null;
    return taken == null ? Unpooled.EMPTY_BUFFER : taken;
  }
}
