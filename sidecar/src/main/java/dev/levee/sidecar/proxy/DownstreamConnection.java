package dev.levee.sidecar.proxy;

import static java.util.Objects.requireNonNull;

import dev.levee.core.classify.InvalidRequest;
import dev.levee.core.config.ProxyConfig;
import dev.levee.core.http.RefusalCode;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * A client's HTTP/1 connection, or one of its HTTP/2 streams. It serves one request at a time, and
 * keeps the time between them.
 */
final class DownstreamConnection extends ProxyConnection implements ProxyVerticle.Timed {
  /** Heads and pieces of bodies that may wait behind the request being served. */
  private static final int MAX_PIPELINED = 1024;

  private enum State {
    /** Connected, and yet to send a whole head. */
    NEW,
    IDLE,
    READING_HEAD,
    SERVING,
    /** The response is complete, and the rest of the request's body is thrown away. */
    DISCARDING,
    /** Sending the last bytes before closing. */
    FLUSHING,
    /** Closing with input unread would reset the connection, and could destroy the response. */
    LINGERING
  }

  private final Peer peer;
  private final boolean overCap;
  private final @Nullable RequestDecoder http1;
  private final ArrayDeque<Object> pipelined = new ArrayDeque<>(0);
  private @Nullable ClientExchange exchange;
  private State state = State.NEW;
  private long waitedMillis;
  private boolean advancing;

  DownstreamConnection(
      ProxyVerticle loop, Peer peer, boolean overCap, @Nullable RequestDecoder http1) {
    super(loop);
    this.peer = peer;
    this.overCap = overCap;
    this.http1 = http1;
  }

  static void serveHttp1(ChannelPipeline pipeline, ProxyVerticle loop, Peer peer, boolean overCap) {
    RequestDecoder decoder = new RequestDecoder(loop.settings().maxHeaderBytes());
    DownstreamConnection link = new DownstreamConnection(loop, peer, overCap, decoder);
    if (!peer.tls()) {
      pipeline.addLast(
          new PrefaceSniffer(
              () -> {
                pipeline.remove(link).remove(decoder);
                Http2DownstreamConnection.serve(pipeline, loop, peer, overCap);
              }));
    }
    pipeline.addLast(decoder, link);
  }

  @Override
  MessageWriter wire(ChannelHandlerContext ctx) {
    return http1 == null ? new Http2Writer(ctx, peer.tls()) : new Http1Writer(ctx, loop());
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    super.handlerAdded(ctx);
    loop().watch(this);
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext ctx) {
    loop().unwatch(this);
  }

  Peer peer() {
    return peer;
  }

  /** The client's connection, which the streams of HTTP/2 share. */
  Channel socket() {
    return isHttp2() ? channel().parent() : channel();
  }

  boolean isHttp2() {
    return http1 == null;
  }

  @Override
  void read(Object message) {
    if (isClosing()) {
      ReferenceCountUtil.release(message);
    } else if (pipelined.isEmpty() && isReadyFor(message)) {
      deliver(message);
    } else {
      pipelined.add(message);
      reading(false);
      if (pipelined.size() > MAX_PIPELINED) {
        abort();
      }
    }
  }

  /** A client that does not read its responses gets no more of them. */
  private boolean isReadyFor(Object message) {
    return !(message instanceof DefaultHttpRequest) || (exchange == null && writable());
  }

  private void deliver(Object message) {
    if (message instanceof DefaultHttpRequest head) {
      begin(head);
    } else if (message instanceof HttpRequest unparsed) {
      ReferenceCountUtil.release(message);
      reject(requireNonNull(Rejection.of(unparsed)));
    } else {
      take((HttpContent) message);
    }
  }

  private void begin(HttpRequest head) {
    Rejection rejection = Rejection.of(head);
    if (rejection != null) {
      reject(rejection);
      return;
    }
    enter(State.SERVING);
    exchange = new ClientExchange(this, head, overCap);
    if (overCap) {
      loop().observer().failed(null, RefusalCode.OVERLOADED, "proxy.max_connections is reached");
      exchange.reply(loop().judge().refusal(RefusalCode.OVERLOADED));
    } else {
      loop().judge().judge(exchange);
    }
  }

  private void take(HttpContent piece) {
    if (piece.decoderResult().isFailure()) {
      piece.release();
      reject(Rejection.MALFORMED);
    } else if (exchange != null) {
      exchange.take(piece);
    } else {
      piece.release();
      if (state == State.DISCARDING && piece instanceof LastHttpContent) {
        enter(State.IDLE);
      }
    }
  }

  /** Ends the request, with an answer if none has begun, and then the connection. */
  void reject(Rejection rejection) {
    boolean answered =
        state == State.DISCARDING || (exchange != null && exchange.response().hasBegun());
    dropExchange();
    loop().observer().rejected(peer.address(), rejection.status(), rejection.reason());
    InvalidRequest invalid =
        rejection == Rejection.CONNECT
            ? InvalidRequest.CONNECT
            : rejection == Rejection.MALFORMED && http1 != null ? http1.otherProtocol() : null;
    if (invalid != null) {
      loop().judge().reportInvalid(peer.address(), invalid);
    }
    if (!answered) {
      ClientResponse.reject(this, rejection);
    }
    close(true);
  }

  /** The response is complete. */
  void served(boolean keepAlive, boolean requestComplete) {
    exchange = null;
    if (!keepAlive) {
      close(!requestComplete || !pipelined.isEmpty());
    } else {
      enter(requestComplete ? State.IDLE : State.DISCARDING);
      wire().flush();
      advance();
    }
  }

  /** The response cannot be completed. Closing without its end tells the client so. */
  void cutShort() {
    exchange = null;
    if (isHttp2()) {
      enter(State.FLUSHING);
      Pipelines.when(wire().flushed(), this::abort);
    } else {
      close(false);
    }
  }

  /** A loop, since a run of refusals would otherwise nest one call in the next. */
  private void advance() {
    if (advancing) {
      return;
    }
    advancing = true;
    boolean waited = !pipelined.isEmpty();
    while (!pipelined.isEmpty() && isReadyFor(pipelined.peek())) {
      deliver(pipelined.remove());
    }
    advancing = false;
    if (exchange == null) {
      reading(pipelined.isEmpty());
    } else if (waited) {
      exchange.flushRequest();
      pace();
    }
  }

  /** Reads on, unless the request under way has no room for more. */
  void pace() {
    reading(pipelined.isEmpty() && (exchange == null || exchange.hasRoom()));
  }

  private void close(boolean linger) {
    enter(State.FLUSHING);
    dropPipelined();
    Pipelines.when(
        wire().flushed(),
        () -> {
          if (linger) {
            enter(State.LINGERING);
            wire().hangUp();
          } else {
            wire().abort();
          }
        });
    reading(true);
  }

  void abort() {
    enter(State.FLUSHING);
    dropExchange();
    dropPipelined();
    wire().abort();
  }

  private void dropExchange() {
    ClientExchange dropped = exchange;
    exchange = null;
    if (dropped != null) {
      dropped.abandon();
    }
  }

  private void dropPipelined() {
    pipelined.forEach(ReferenceCountUtil::release);
    pipelined.clear();
  }

  private boolean isClosing() {
    return state == State.FLUSHING || state == State.LINGERING;
  }

  private void enter(State next) {
    state = next;
    waitedMillis = 0;
  }

  @Override
  public void tick(long millis) {
    if (exchange != null) {
      exchange.tick(millis);
      return;
    }
    boolean inHead = http1 != null && http1.inHead() && pipelined.isEmpty();
    if (state == State.IDLE && inHead) {
      enter(State.READING_HEAD);
    }
    boolean due = waitedMillis >= patienceMillis(inHead);
    waitedMillis += millis;
    if (!due) {
      return;
    }
    if (isClosing()) {
      abort();
    } else if (inHead) {
      reject(Rejection.SLOW_HEAD);
    } else if (state == State.DISCARDING && isHttp2()) {
      close(true);
    } else {
      close(false);
    }
  }

  private long patienceMillis(boolean inHead) {
    ProxyConfig config = loop().settings();
    return switch (state) {
      case NEW ->
          inHead
              ? config.headerTimeoutMillis()
              : Math.min(config.headerTimeoutMillis(), loop().idleMillis());
      case IDLE -> loop().idleMillis();
      case READING_HEAD, DISCARDING, LINGERING -> config.headerTimeoutMillis();
      case SERVING, FLUSHING -> config.bodyTimeoutMillis();
    };
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext ctx) {
    if (exchange != null) {
      exchange.flushRequest();
    }
  }

  @Override
  void writabilityChanged() {
    if (exchange != null) {
      exchange.clientWritabilityChanged();
    } else if (writable() && !pipelined.isEmpty()) {
      advance();
    }
  }

  @Override
  void closed() {
    abort();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    reportIfOurs(loop(), cause);
    // Later, because a write that fails reports here from inside the code that made it.
    ctx.executor().execute(() -> loop().context().dispatch(this::abort));
  }
}
