package dev.levee.sidecar.proxy;

import static java.util.Objects.requireNonNull;

import dev.levee.core.config.ProxyConfig;
import dev.levee.core.http.BodyTap;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.verdict.Verdict;
import dev.levee.sidecar.upstream.UpstreamServer;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Carries an admitted request to the app and its response back. Pieces are passed on as they come,
 * and a side is not read while the other has no room, so memory is flat whatever the size.
 */
final class Relay implements UpstreamListener {
  private static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS", "TRACE");

  /** A connection that is being retired has served others, so trying again makes progress. */
  private static final int MAX_RESENDS_AFTER_GOAWAY = 64;

  private static final int MAX_RESENDS_AFTER_REFUSAL = 3;

  private enum Stage {
    /** For a server to have capacity. */
    DISPATCHING,
    /** For a connection to come free. */
    QUEUED,
    CONNECTING,
    AWAITING_HEAD,
    /** Between a 1xx head and the empty end that the decoder gives it. */
    INTERIM,
    STREAMING,
    OVER
  }

  private final ProxyVerticle loop;
  private final DownstreamConnection client;
  private final HttpRequest head;
  private final RequestBody body;
  private final ClientResponse response;
  private final @Nullable String upgrade;
  private final Verdict.Admitted verdict;
  private final Dispatch dispatch;
  private final long startNanos;
  private Stage stage = Stage.DISPATCHING;
  private @Nullable UpstreamConnection app;
  private @Nullable BodyTap bodyTap;
  private @Nullable HttpResponse answer;
  private int resends;
  private boolean retried;
  private boolean unflushed;
  private long quietMillis;

  Relay(
      DownstreamConnection client,
      HttpRequest head,
      RequestBody body,
      ClientResponse response,
      @Nullable String upgrade,
      Verdict.Admitted verdict,
      long startNanos) {
    this.loop = client.loop();
    this.client = client;
    this.head = head;
    this.body = body;
    this.response = response;
    this.upgrade = upgrade;
    this.verdict = verdict;
    this.dispatch = new Dispatch(loop, this, head, verdict);
    this.startNanos = startNanos;
  }

  void start() {
    dispatch.start();
  }

  UpstreamServer server() {
    return dispatch.server();
  }

  /** Asks for a connection to the server. */
  void send() {
    stage = Stage.QUEUED;
    loop.pool().request(this);
  }

  boolean needsHttp2() {
    return switch (loop.settings().upstreamProtocol()) {
      case AUTO -> response.isGrpc();
      case HTTP1 -> false;
      case HTTP2 -> upgrade == null;
    };
  }

  boolean needsNewConnection() {
    return retried;
  }

  /** The connections that are this client's alone, if it needs such. */
  PinnedConnections.@Nullable Pin pinAmong(PinnedConnections pins) {
    return pins.of(client.socket(), verdict.address(), head.headers());
  }

  boolean isOver() {
    return stage == Stage.OVER;
  }

  boolean isConnected() {
    return app != null;
  }

  void connecting() {
    stage = Stage.CONNECTING;
  }

  void connected(UpstreamConnection link) {
    app = link;
    stage = Stage.AWAITING_HEAD;
    quietMillis = 0;
    link.lendTo(this, head.method());
    HeaderList fields = HeaderRewriter.request(head.headers(), client.peer(), verdict, link.app());
    if (upgrade != null) {
      fields.add("Connection", "Upgrade").add("Upgrade", upgrade);
    }
    link.wire().request(head.method(), head.uri(), fields, body.length() < 0);
    if (body.length() != 0) {
      if (link.isHttp2()) {
        body.keepCopy(new ResendBuffer(loop.resendBudget(), link.channel().alloc()));
      }
      link.wire().data(body.sending(body.takeHeld()));
    }
    if (body.isComplete()) {
      endRequest(link);
    } else {
      link.wire().flush();
      dispatch.onBodyPending();
      response.inviteBody();
      client.pace();
    }
  }

  void fromClient(HttpContent piece) {
    UpstreamConnection link = requireNonNull(app);
    if (body.isComplete()) {
      piece.release();
      return;
    }
    quietMillis = 0;
    unflushed = true;
    body.note(piece);
    link.wire().data(body.sending(piece.content()));
    if (body.isComplete()) {
      endRequest(link);
    }
  }

  private void endRequest(UpstreamConnection link) {
    dispatch.onBodySent();
    unflushed = false;
    link.wire()
        .end(
            body.trailers().isEmpty()
                ? null
                : HeaderRewriter.requestTrailers(body.trailers(), verdict));
    link.wire().flush();
  }

  void flushRequest() {
    if (unflushed && app != null) {
      unflushed = false;
      app.wire().flush();
    }
  }

  /** A client with nothing left to send is still read, so that its leaving is noticed. */
  boolean hasRoom() {
    return requireNonNull(app).writable() || body.isComplete();
  }

  @Override
  public void paceClient() {
    quietMillis = 0;
    client.pace();
  }

  void paceApp() {
    if (app != null) {
      quietMillis = 0;
      app.reading(client.writable());
    }
  }

  @Override
  public void fromApp(HttpResponse answer) {
    quietMillis = 0;
    body.dropCopy();
    HttpResponseStatus status = answer.status();
    HttpHeaders headers = answer.headers();
    if (status.code() == 101) {
      switchProtocols(answer);
    } else if (status.code() < 200) {
      stage = Stage.INTERIM;
      if (status.code() != 100) {
        response.interim(status, HeaderRewriter.response(headers, new HeaderList()));
      }
    } else {
      stage = Stage.STREAMING;
      this.answer = answer;
      response.begin(status, answered(answer), headers.contains(HttpHeaderNames.CONTENT_LENGTH));
      bodyTap = verdict.bodyTap();
    }
  }

  private HeaderList answered(HttpResponse answer) {
    int status = answer.status().code();
    dispatch.onAnswer(status);
    loop.observer().answered(verdict.tier(), status, System.nanoTime() - startNanos);
    HeaderList own = new HeaderList();
    verdict.answered(new UpstreamResponse(answer), own::add);
    return HeaderRewriter.response(answer.headers(), own);
  }

  private void switchProtocols(HttpResponse answer) {
    if (upgrade == null) {
      fail(RefusalCode.UPSTREAM_UNREACHABLE, "the app switched protocols unasked");
      return;
    }
    String protocol = answer.headers().get(HttpHeaderNames.UPGRADE, upgrade);
    response.switchProtocols(
        answer.status(), answered(answer).add("Connection", "Upgrade").add("Upgrade", protocol));
    client.wire().flush();
    new Tunnel(loop, client.channel(), requireNonNull(app).channel(), protocol, () -> finish(false))
        .start();
  }

  @Override
  public void fromApp(HttpContent piece) {
    quietMillis = 0;
    if (bodyTap != null) {
      bodyTap.data(piece.content().nioBuffer());
      if (piece instanceof LastHttpContent) {
        bodyTap.end();
      }
    }
    response.data(piece.content());
    if (!(piece instanceof LastHttpContent last)) {
      return;
    }
    if (stage == Stage.INTERIM) {
      stage = Stage.AWAITING_HEAD;
    } else if (stage == Stage.STREAMING) {
      // First, so that the client cannot come back before its concurrency slot is free.
      finish(HttpUtil.isKeepAlive(requireNonNull(answer)) && body.isComplete());
      response.end(HeaderRewriter.responseTrailers(last.trailingHeaders()));
    }
  }

  /** The app has no more for now. A head goes out even if its body is far off. */
  @Override
  public void flushResponse() {
    client.wire().flush();
  }

  @Override
  public void appLeft(Loss loss, String cause) {
    if (maySendAgain(loss) && body.rewind()) {
      retried |= loss == Loss.STALE;
      resends++;
      returnApp(false);
      send();
    } else {
      fail(RefusalCode.UPSTREAM_UNREACHABLE, cause);
    }
  }

  private boolean maySendAgain(Loss loss) {
    return switch (loss) {
      case RETIRED -> resends < MAX_RESENDS_AFTER_GOAWAY;
      case REFUSED -> resends < MAX_RESENDS_AFTER_REFUSAL;
      case STALE -> !retried && body.length() == 0 && SAFE_METHODS.contains(head.method().name());
      case BROKEN -> false;
    };
  }

  /** The server took no connection. */
  void unreachable(String cause) {
    if (!isOver()) {
      stage = Stage.DISPATCHING;
      if (!dispatch.tryAnother()) {
        fail(RefusalCode.UPSTREAM_UNREACHABLE, cause);
      }
    }
  }

  void shed(long retryAfterMillis) {
    Reply reply = verdict.shed(retryAfterMillis);
    finish(false);
    response.send(reply);
  }

  @Override
  public void fail(RefusalCode code, String cause) {
    if (isOver()) {
      return;
    }
    if (app != null) {
      dispatch.onFailure();
    }
    if (response.hasBegun()) {
      loop.observer().failed(verdict.tier(), code, cause + " in the middle of its response");
      finish(false);
      response.breakOff(code);
    } else {
      loop.observer().failed(verdict.tier(), code, cause);
      Reply reply = verdict.failed(code);
      finish(false);
      response.send(reply);
    }
  }

  /** The client has left, or is being sent away. */
  void abandon() {
    UpstreamConnection link = app;
    if (link == null
        || !(verdict.holdsSlot() || dispatch.isContended())
        || (answer != null && AbandonedRequest.isOpenEnded(answer))) {
      finish(false);
      return;
    }
    stage = Stage.OVER;
    app = null;
    body.dropCopy();
    new AbandonedRequest(link, verdict, dispatch, answer != null, bodyTap, !body.isComplete())
        .start();
  }

  private void finish(boolean reusable) {
    if (isOver()) {
      return;
    }
    if (stage == Stage.QUEUED) {
      loop.pool().withdraw(this);
    }
    stage = Stage.OVER;
    body.takeHeld().release();
    body.dropCopy();
    returnApp(reusable);
    dispatch.end();
    verdict.finished();
  }

  private void returnApp(boolean reusable) {
    UpstreamConnection link = app;
    app = null;
    if (link != null) {
      loop.pool().takeBack(link, reusable);
    }
  }

  /** Each timeout measures silence, and blames the side whose turn it is. */
  void tick(long millis) {
    long quiet = quietMillis;
    quietMillis += millis;
    ProxyConfig config = loop.settings();
    if (app == null) {
      // The connector times its own work.
      if (stage == Stage.QUEUED && quiet >= config.connectTimeoutMillis()) {
        fail(
            RefusalCode.OVERLOADED,
            "no connection to the app came free within proxy.connect_timeout");
      }
    } else if (!client.writable()) {
      if (quiet >= config.bodyTimeoutMillis()) {
        client.abort();
      }
    } else if (response.hasBegun() || response.isGrpc()) {
      if (quiet >= config.streamTimeoutMillis()) {
        fail(RefusalCode.UPSTREAM_TIMEOUT, "the app was silent for proxy.stream_timeout");
      }
    } else if (!body.isComplete() && app.writable()) {
      if (quiet >= config.bodyTimeoutMillis()) {
        client.reject(Rejection.SLOW_BODY);
      }
    } else if (quiet >= config.responseTimeoutMillis()) {
      fail(RefusalCode.UPSTREAM_TIMEOUT, "the app did not answer within proxy.response_timeout");
    }
  }
}
