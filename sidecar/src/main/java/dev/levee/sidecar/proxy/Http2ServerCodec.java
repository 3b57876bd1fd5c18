package dev.levee.sidecar.proxy;

import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2ConnectionAdapter;
import io.netty.handler.codec.http2.Http2ConnectionDecoder;
import io.netty.handler.codec.http2.Http2ConnectionEncoder;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameCodec;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2Stream;

/** Netty's HTTP/2 codec, with the checks that it leaves out and without its fixed cap on resets. */
final class Http2ServerCodec extends Http2FrameCodec {
  /** Frames for streams up to this one may have been sent before the peer saw our reset. */
  private int lastStreamReset;

  private Http2ServerCodec(
      Http2ConnectionDecoder decoder, Http2ConnectionEncoder encoder, Http2Settings settings) {
    super(encoder, decoder, settings, false, true);
    gracefulShutdownTimeoutMillis(0);
    connection()
        .addListener(
            new Http2ConnectionAdapter() {
              @Override
              public void onStreamClosed(Http2Stream stream) {
                if (stream.isResetSent()) {
                  lastStreamReset = Math.max(lastStreamReset, stream.id());
                }
              }
            });
  }

  static Http2FrameCodec create(Http2Settings settings) {
    return new Builder()
        .initialSettings(settings)
        .validateRequiredPseudoHeaders(true)
        .decoderEnforceMaxRstFramesPerWindow(0, 0)
        .encoderEnforceMaxRstFramesPerWindow(0, 0)
        .build();
  }

  @Override
  public void onError(ChannelHandlerContext ctx, boolean outbound, Throwable cause) {
    super.onError(
        ctx,
        outbound,
        !outbound
                && Http2CodecUtil.getEmbeddedHttp2Exception(cause)
                    instanceof Http2Exception.StreamException error
            ? correct(error)
            : cause);
  }

  /** Gives the error that RFC 9113 asks for, where Netty chooses another. */
  private Http2Exception correct(Http2Exception.StreamException error) {
    int id = error.streamId();
    Http2Stream stream = connection().stream(id);
    // Only its message tells an error about HEADERS from one about DATA.
    String message = String.valueOf(error.getMessage());
    if (stream != null) {
      return stream.state() == Http2Stream.State.HALF_CLOSED_REMOTE
              && message.contains("too many headers")
          ? Http2Exception.streamError(id, Http2Error.STREAM_CLOSED, "Stream %d has ended", id)
          : error;
    }
    if (error.error() == Http2Error.STREAM_CLOSED
        && message.contains("HEADERS")
        && id > lastStreamReset) {
      return Http2Exception.connectionError(Http2Error.PROTOCOL_ERROR, "Stream %d is closed", id);
    }
    if (connection().goAwaySent() && id > connection().remote().lastStreamKnownByPeer()) {
      return Http2Exception.connectionError(Http2Error.ENHANCE_YOUR_CALM, "GOAWAY was ignored");
    }
    lastStreamReset = Math.max(lastStreamReset, id);
    return error instanceof Http2Exception.HeaderListSizeException ? error : openToReset(error);
  }

  /**
   * Netty never opens a stream whose headers are malformed, and would then end the connection over
   * the body that follows them. One bad request must not cost a load balancer its other streams.
   */
  private Http2Exception openToReset(Http2Exception.StreamException error) {
    int id = error.streamId();
    var peer = connection().remote();
    try {
      if (peer.isValidStreamId(id) && !peer.mayHaveCreatedStream(id) && peer.canOpenStream()) {
        peer.createStream(id, false);
      }
      return error;
    } catch (Http2Exception e) {
      return e;
    }
  }

  private static final class Builder extends Http2FrameCodecBuilder {
    Builder() {
      server(true);
    }

    @Override
    protected Http2FrameCodec build(
        Http2ConnectionDecoder decoder, Http2ConnectionEncoder encoder, Http2Settings settings) {
      return new Http2ServerCodec(decoder, encoder, settings);
    }
  }
}
