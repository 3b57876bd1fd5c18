package dev.levee.sidecar.proxy;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.util.List;

/** Tells cleartext HTTP/2 from HTTP/1 by a connection's first bytes, then steps aside. */
final class PrefaceSniffer extends ByteToMessageDecoder {
  private static final byte[] PREFACE = "PRI * HTTP/2".getBytes(US_ASCII);

  private final Runnable switchToHttp2;

  PrefaceSniffer(Runnable switchToHttp2) {
    this.switchToHttp2 = switchToHttp2;
  }

  @Override
  protected void decode(ChannelHandlerContext ctx, ByteBuf bytes, List<Object> out) {
    int matched = 0;
    int available = Math.min(bytes.readableBytes(), PREFACE.length);
    while (matched < available
        && bytes.getByte(bytes.readerIndex() + matched) == PREFACE[matched]) {
      matched++;
    }
    if (matched == PREFACE.length) {
      switchToHttp2.run();
    } else if (matched == available) {
      return;
    }
    ctx.pipeline().remove(this);
  }
}
