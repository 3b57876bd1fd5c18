package dev.levee.sidecar.proxy;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFuture;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import org.jspecify.annotations.Nullable;

/**
 * Writes one message after another to an HTTP/1 connection, or one to an HTTP/2 stream. Nothing
 * leaves before {@link #flush}.
 */
sealed interface MessageWriter permits Http1Writer, Http2Writer {
  /**
   * Begins a request.
   *
   * @param unsized whether a body follows whose length no field gives
   */
  void request(HttpMethod method, String target, HeaderList fields, boolean unsized);

  /** Begins a response. */
  void response(HttpResponseStatus status, HeaderList fields, boolean unsized);

  /** Writes a whole 1xx response. */
  void interim(HttpResponseStatus status, HeaderList fields);

  /** Writes a piece of the body, and releases it. */
  void data(ByteBuf piece);

  /** Ends the message. Trailers are dropped where its framing has no place for them. */
  void end(@Nullable HeaderList trailers);

  void flush();

  /** Flushes, and tells when all has left. */
  ChannelFuture flushed();

  /** Says that nothing more will come, without discarding what the peer has yet to read. */
  void hangUp();

  /** Closes at once, with whatever is unsent. */
  void abort();
}
