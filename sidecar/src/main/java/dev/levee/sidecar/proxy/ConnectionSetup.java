package dev.levee.sidecar.proxy;

import dev.levee.core.net.Address;
import dev.levee.core.net.AddressSet;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.ProtocolDetectionState;
import io.netty.handler.codec.haproxy.HAProxyMessage;
import io.netty.handler.codec.haproxy.HAProxyMessageDecoder;
import io.netty.handler.codec.haproxy.HAProxyProtocolException;
import io.netty.handler.codec.haproxy.HAProxyProxiedProtocol;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.util.ReferenceCountUtil;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What comes before HTTP on a client's connection: a PROXY header, then the TLS handshake. Vert.x
 * offers both, but only a header that everyone must send and that is believed from anyone.
 */
final class ConnectionSetup extends ChannelInboundHandlerAdapter implements ProxyVerticle.Timed {
  private final ProxyVerticle loop;
  private final ChannelPipeline pipeline;
  private final @Nullable Certificates certificates;
  private final Consumer<Peer> serve;
  private Address peer;
  private long waitedMillis;
  private boolean rejected;

  ConnectionSetup(
      ProxyVerticle loop,
      ChannelPipeline pipeline,
      Address peer,
      @Nullable Certificates certificates,
      Consumer<Peer> serve) {
    this.loop = loop;
    this.pipeline = pipeline;
    this.peer = peer;
    this.certificates = certificates;
    this.serve = serve;
  }

  /**
   * @param senders who may send a PROXY header; null if everyone must
   */
  void expectProxyHeader(@Nullable AddressSet senders) {
    pipeline.addLast(new ProxyHeaderSniffer(senders), this);
  }

  void expectNoProxyHeader() {
    pipeline.addLast(this);
    secure();
  }

  private void secure() {
    if (certificates == null) {
      finish();
      return;
    }
    SslHandler tls = new SslHandler(certificates.newEngine());
    // The tick times the whole setup.
    tls.setHandshakeTimeoutMillis(0);
    pipeline.addBefore(pipeline.context(this).name(), "tls", tls);
  }

  private void finish() {
    pipeline.remove(this);
    loop.context().dispatch(new Peer(peer, certificates != null), serve::accept);
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object message) {
    try {
      if (message instanceof HAProxyMessage header) {
        accept(header);
      }
    } finally {
      ReferenceCountUtil.release(message);
    }
  }

  private void accept(HAProxyMessage header) {
    if (header.proxiedProtocol().transportProtocol()
        == HAProxyProxiedProtocol.TransportProtocol.DGRAM) {
      reject("The PROXY header is not for TCP");
      return;
    }
    // A balancer's own health check names no source, and another header may name a Unix socket.
    Address source = header.sourceAddress() == null ? null : Address.parse(header.sourceAddress());
    if (source != null) {
      peer = source;
    }
    secure();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof SslHandshakeCompletionEvent handshake && handshake.isSuccess()) {
      finish();
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    if (cause instanceof HAProxyProtocolException) {
      reject("The PROXY header is malformed");
    } else {
      // Port scans and TCP health checks fail their handshakes all day.
      ProxyConnection.reportIfOurs(loop, cause);
      Pipelines.close(ctx.channel());
    }
  }

  private void reject(String reason) {
    if (!rejected) {
      rejected = true;
      loop.observer().rejected(peer, 400, reason);
    }
    Pipelines.close(pipeline.channel());
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    loop.watch(this);
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext ctx) {
    loop.unwatch(this);
  }

  @Override
  public void tick(long millis) {
    if (waitedMillis >= Math.min(loop.settings().headerTimeoutMillis(), loop.idleMillis())) {
      Pipelines.close(pipeline.channel());
    }
    waitedMillis += millis;
  }

  /** Tells from the first bytes whether a PROXY header comes, then steps aside. */
  private final class ProxyHeaderSniffer extends ByteToMessageDecoder {
    private final @Nullable AddressSet senders;

    ProxyHeaderSniffer(@Nullable AddressSet senders) {
      this.senders = senders;
    }

    @Override
    protected void decode(ChannelHandlerContext ctx, ByteBuf bytes, List<Object> out) {
      ProtocolDetectionState found = HAProxyMessageDecoder.detectProtocol(bytes).state();
      if (found == ProtocolDetectionState.NEEDS_MORE_DATA) {
        return;
      }
      boolean hasHeader = found == ProtocolDetectionState.DETECTED;
      if (!hasHeader && senders == null) {
        bytes.skipBytes(bytes.readableBytes());
        reject(
            "The connection has no PROXY header; to let in probes, list the load balancer in"
                + " proxy.proxy_protocol_from");
      } else if (hasHeader && senders != null && !senders.contains(peer)) {
        bytes.skipBytes(bytes.readableBytes());
        reject("The sender of this PROXY header is not in proxy.proxy_protocol_from");
      } else if (hasHeader) {
        pipeline.replace(this, "proxy-header", new HAProxyMessageDecoder());
      } else {
        secure();
        pipeline.remove(this);
      }
    }
  }
}
