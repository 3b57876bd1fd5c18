package dev.levee.sidecar.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/** The response to one request, fitted to the protocol that its client speaks. */
final class ClientResponse {
  /** The longest body that is worth reading and throwing away to keep a connection. */
  private static final long MAX_DISCARD_BYTES = 64 * 1024;

  private static final AsciiString CONTENT_LENGTH = AsciiString.cached("Content-Length");
  private static final AsciiString DATE = AsciiString.cached("Date");

  private final DownstreamConnection link;
  private final HttpRequest request;
  private final RequestBody body;
  private final boolean http10;
  private boolean keepAlive;
  private boolean awaitsInvitation;
  private boolean begun;
  private boolean bodiless;
  private boolean withheld;

  ClientResponse(
      DownstreamConnection link, HttpRequest request, RequestBody body, boolean lastOnConnection) {
    this.link = link;
    this.request = request;
    this.body = body;
    this.http10 = request.protocolVersion().minorVersion() == 0;
    this.keepAlive = !lastOnConnection && HttpUtil.isKeepAlive(request);
    this.awaitsInvitation = body.length() != 0 && HttpUtil.is100ContinueExpected(request);
  }

  /** Of the app's answer, only the status and what a CORS preflight asks for will go out. */
  void withholdContent() {
    withheld = true;
  }

  boolean hasBegun() {
    return begun;
  }

  boolean isGrpc() {
    return link.isHttp2() && Grpc.isCall(request.headers());
  }

  /** Sends {@code 100 Continue} if the client waits for it. */
  void inviteBody() {
    if (awaitsInvitation) {
      awaitsInvitation = false;
      interim(HttpResponseStatus.CONTINUE, new HeaderList());
    }
  }

  void interim(HttpResponseStatus status, HeaderList fields) {
    if (!http10 && !withheld) {
      link.wire().interim(status, fields);
      link.wire().flush();
    }
  }

  /** Begins the final response, whose length is among its fields if it is {@code sized}. */
  void begin(HttpResponseStatus status, HeaderList fields, boolean sized) {
    if (withheld) {
      writeHead(status, PreflightAnswer.of(status.code(), fields), true);
      bodiless = true;
    } else {
      writeHead(status, fields, sized);
    }
  }

  private void writeHead(HttpResponseStatus status, HeaderList fields, boolean sized) {
    begun = true;
    bodiless =
        request.method().equals(HttpMethod.HEAD) || status.code() == 204 || status.code() == 304;
    boolean unsized = !sized && !bodiless;
    if (!link.isHttp2()) {
      // HTTP/1.0 has no chunks, so there the end of the connection is the end of the body.
      keepAlive &= !link.loop().draining() && !(unsized && http10);
      if (!keepAlive || http10) {
        fields.add("Connection", keepAlive ? "keep-alive" : "close");
      }
    }
    link.wire().response(status, fields, unsized && !http10);
  }

  void switchProtocols(HttpResponseStatus status, HeaderList fields) {
    begun = true;
    link.wire().response(status, fields, false);
  }

  void data(ByteBuf piece) {
    if (bodiless) {
      piece.release();
    } else {
      link.wire().data(piece);
    }
  }

  void end(@Nullable HeaderList trailers) {
    link.wire().end(withheld ? null : trailers);
    link.served(keepAlive || link.isHttp2(), body.isComplete());
  }

  /** Sends a whole response of Levee's own. */
  void send(Reply reply) {
    withheld = false;
    if (!body.isComplete()) {
      // A client that was not invited may send its body or not, so the next bytes could be either.
      keepAlive &= !awaitsInvitation && body.length() > 0 && body.length() <= MAX_DISCARD_BYTES;
    }
    if (isGrpc()) {
      begin(HttpResponseStatus.OK, Grpc.refusal(reply), false);
    } else {
      byte[] text = reply.body().getBytes(UTF_8);
      HeaderList fields = new HeaderList().add(DATE, link.loop().date());
      for (Header header : reply.headers()) {
        fields.add(header.name(), header.value());
      }
      begin(
          HttpResponseStatus.valueOf(reply.status()),
          fields.add(CONTENT_LENGTH, Integer.toString(text.length)),
          true);
      data(Unpooled.wrappedBuffer(text));
    }
    end(null);
  }

  /** Ends a response that has begun and cannot be completed, in a way that the client notices. */
  void breakOff(RefusalCode code) {
    if (isGrpc()) {
      end(Grpc.status(code));
    } else {
      link.cutShort();
    }
  }

  /** Answers a request that may not even have a method. */
  static void reject(DownstreamConnection link, Rejection rejection) {
    byte[] text =
        ("{\"title\":\"" + rejection.reason() + "\",\"status\":" + rejection.status() + "}")
            .getBytes(UTF_8);
    HeaderList fields =
        new HeaderList()
            .add(DATE, link.loop().date())
            .add("Content-Type", "application/problem+json")
            .add("Cache-Control", "no-store")
            .add(CONTENT_LENGTH, Integer.toString(text.length));
    if (!link.isHttp2()) {
      fields.add("Connection", "close");
    }
    link.wire().response(HttpResponseStatus.valueOf(rejection.status()), fields, false);
    link.wire().data(Unpooled.wrappedBuffer(text));
    link.wire().end(null);
  }
}
