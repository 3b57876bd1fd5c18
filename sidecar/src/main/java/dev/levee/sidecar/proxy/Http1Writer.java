package dev.levee.sidecar.proxy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/**
 * HTTP/1.1 framing. Levee writes every length and chunk boundary afresh, so the app cannot read a
 * message's end differently from the way Levee did. A head and a small body share one buffer.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write reaches the link as an exception.
final class Http1Writer implements MessageWriter {
  /** Up to this size, copying a piece is cheaper than queueing it. */
  private static final int SMALL = 512;

  private final ChannelHandlerContext ctx;
  private final ProxyVerticle loop;
  private final HeadWriter writer;
  private @Nullable ByteBuf gathered;
  private boolean chunked;

  Http1Writer(ChannelHandlerContext ctx, ProxyVerticle loop) {
    this.ctx = ctx;
    this.loop = loop;
    this.writer = loop.headWriter();
  }

  @Override
  public void request(HttpMethod method, String target, HeaderList fields, boolean unsized) {
    writer.reset().add(method.asciiName()).add(' ').add(target).add(" HTTP/1.1\r\n");
    head(fields, unsized);
  }

  @Override
  public void response(HttpResponseStatus status, HeaderList fields, boolean unsized) {
    writer
        .reset()
        .add("HTTP/1.1 ")
        .add(status.codeAsText())
        .add(' ')
        .add(status.reasonPhrase())
        .endLine();
    head(fields, unsized);
  }

  @Override
  public void interim(HttpResponseStatus status, HeaderList fields) {
    response(status, fields, false);
  }

  private void head(HeaderList fields, boolean unsized) {
    chunked = unsized;
    writer.add(fields);
    if (chunked) {
      writer.add("Transfer-Encoding: chunked\r\n");
    }
    gather(writer.endLine());
  }

  @Override
  public void data(ByteBuf piece) {
    int size = piece.readableBytes();
    if (size == 0) {
      piece.release();
      return;
    }
    if (chunked) {
      gather(writer.reset().add(Integer.toHexString(size)).endLine());
    }
    if (size <= SMALL) {
      room(size).writeBytes(piece);
      piece.release();
    } else {
      queueGathered();
      ctx.write(piece, ctx.voidPromise());
    }
    if (chunked) {
      gather(writer.reset().endLine());
    }
  }

  @Override
  public void end(@Nullable HeaderList trailers) {
    if (chunked) {
      writer.reset().add('0').endLine();
      gather((trailers == null ? writer : writer.add(trailers)).endLine());
    }
  }

  private void gather(HeadWriter text) {
    text.copyTo(room(text.length()));
  }

  private ByteBuf room(int size) {
    if (gathered == null) {
      gathered = ctx.alloc().ioBuffer(size + SMALL);
    }
    return gathered;
  }

  private void queueGathered() {
    ByteBuf ready = gathered;
    if (ready != null) {
      gathered = null;
      ctx.write(ready, ctx.voidPromise());
    }
  }

  @Override
  public void flush() {
    queueGathered();
    loop.flushSoon(ctx);
  }

  @Override
  public ChannelFuture flushed() {
    queueGathered();
    return ctx.writeAndFlush(Unpooled.EMPTY_BUFFER);
  }

  @Override
  public void hangUp() {
    Pipelines.shutdownOutput(ctx.channel());
  }

  @Override
  public void abort() {
    ReferenceCountUtil.release(gathered);
    gathered = null;
    ctx.close();
  }
}
