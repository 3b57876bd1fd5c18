package dev.levee.sidecar.proxy;

import dev.levee.core.classify.InvalidRequest;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpRequestDecoder;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.util.AsciiString;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Netty's request parser, strict about framing, which also tells where in a request it stands. */
final class RequestDecoder extends HttpRequestDecoder {
  /** A line costs far more memory than its bytes, so their number has a cap of its own. */
  static final int MAX_LINES = 256;

  private static final int TLS_RECORD = 0x16;

  private final int maxHeaderBytes;
  private boolean inHead;
  private boolean inBody;
  private boolean upgrading;
  private int lines;
  private boolean spokeHttp;
  private int firstByte = -1;

  RequestDecoder(int maxHeaderBytes) {
    super(config(maxHeaderBytes).setStrictLineParsing(true).setUseRfc9112TransferEncoding(true));
    this.maxHeaderBytes = maxHeaderBytes;
  }

  static HttpDecoderConfig config(int maxHeaderBytes) {
    return new HttpDecoderConfig()
        .setMaxInitialLineLength(maxHeaderBytes)
        .setMaxHeaderSize(maxHeaderBytes)
        .setMaxChunkSize(Integer.MAX_VALUE);
  }

  /** Whether a head has begun to arrive and is not whole. */
  boolean inHead() {
    return inHead;
  }

  /** What the peer speaks in place of HTTP; null if it has sent a request line. */
  @Nullable InvalidRequest otherProtocol() {
    return spokeHttp
        ? null
        : firstByte == TLS_RECORD ? InvalidRequest.TLS_HANDSHAKE : InvalidRequest.NOT_HTTP;
  }

  @Override
  protected void decode(ChannelHandlerContext ctx, ByteBuf bytes, List<Object> out)
      throws Exception {
    if (upgrading && !inBody) {
      // What follows an upgrade request is not HTTP. It stays put until this decoder is removed.
      if (bytes.readableBytes() > maxHeaderBytes) {
        bytes.skipBytes(bytes.readableBytes());
        Pipelines.close(ctx.channel());
      }
      return;
    }
    inHead = !inBody;
    if (firstByte < 0 && bytes.isReadable()) {
      firstByte = bytes.getUnsignedByte(bytes.readerIndex());
    }
    super.decode(ctx, bytes, out);
    for (int i = 0; i < out.size(); i++) {
      if (out.get(i) instanceof DefaultHttpRequest head) {
        spokeHttp = true;
        inHead = false;
        inBody = true;
        String protocol = HopHeaders.upgrade(head);
        upgrading = protocol != null;
        if (protocol != null && !Tunnel.isWebSocket(protocol)) {
          // The client may send all of its input, and its end, before the app has agreed.
          HalfClosure.allow(ctx.channel());
        }
      } else if (out.get(i) instanceof LastHttpContent) {
        inBody = false;
        lines = 0;
      }
    }
  }

  /** Netty would discard the bytes that wait for the tunnel. */
  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) throws Exception {
    if (!(event instanceof ChannelInputShutdownEvent)) {
      super.userEventTriggered(ctx, event);
    }
  }

  @Override
  protected AsciiString splitHeaderName(byte[] line, int start, int length) {
    if (++lines > MAX_LINES) {
      throw new TooLongHttpHeaderException("too many lines");
    }
    return super.splitHeaderName(line, start, length);
  }
}
