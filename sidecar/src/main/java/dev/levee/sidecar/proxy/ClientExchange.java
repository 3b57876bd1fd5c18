package dev.levee.sidecar.proxy;

import static java.util.Objects.requireNonNull;

import dev.levee.core.http.BodyWatcher;
import dev.levee.core.http.Reply;
import dev.levee.core.net.Address;
import dev.levee.core.verdict.Exchange;
import dev.levee.core.verdict.Verdict;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.LastHttpContent;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One request, from its head to its verdict. If it is admitted, a {@link Relay} takes over. */
final class ClientExchange implements Exchange {
  private final DownstreamConnection link;
  private final HttpRequest head;
  private final RequestBody body;
  private final ClientResponse response;
  private final @Nullable String upgrade;
  private final HeaderNameFilter headerNames;
  private final long startNanos = System.nanoTime();
  private @Nullable Relay relay;
  private @Nullable Consumer<byte[]> bodyReader;
  private int bodyReaderMaxBytes;
  private @Nullable BodyWatcher watcher;
  private long quietMillis;
  private @Nullable List<Runnable> leaveTasks;
  private boolean left;

  ClientExchange(DownstreamConnection link, HttpRequest head, boolean lastOnConnection) {
    this.link = link;
    this.head = head;
    this.body = new RequestBody(head);
    this.upgrade = link.isHttp2() ? null : HopHeaders.upgrade(head);
    // After an upgrade that is declined, what the client has sent since may not be HTTP.
    this.response = new ClientResponse(link, head, body, lastOnConnection || upgrade != null);
    String authority = AbsoluteUris.authority(head.uri());
    if (authority != null) {
      // RFC 9112 lets the target win, so the rules and the app must not see another Host.
      head.headers().set("Host", authority);
    }
    this.headerNames = HeaderNameFilter.of(head.headers());
  }

  @Override
  public String method() {
    return head.method().name();
  }

  @Override
  public String target() {
    return head.uri();
  }

  @Override
  public Address peer() {
    return link.peer().address();
  }

  @Override
  public @Nullable String header(String name) {
    return headerNames.mayHave(name) ? head.headers().get(name) : null;
  }

  @Override
  public List<String> headers(String name) {
    return headerNames.mayHave(name) ? head.headers().getAll(name) : List.of();
  }

  @Override
  public void readBody(int maxBytes, Consumer<byte[]> done) {
    if (left) {
      return;
    }
    bodyReader = done;
    bodyReaderMaxBytes = maxBytes;
    if (!offerBody()) {
      response.inviteBody();
      link.pace();
    }
  }

  private boolean offerBody() {
    Consumer<byte[]> reader = bodyReader;
    boolean tooLong = body.heldBytes() > bodyReaderMaxBytes;
    if (reader == null || !(tooLong || body.isComplete())) {
      return false;
    }
    bodyReader = null;
    reader.accept(body.copy());
    return true;
  }

  @Override
  public void withholdContent() {
    response.withholdContent();
  }

  @Override
  public void watchBody(BodyWatcher given) {
    watcher = given;
  }

  /** Shows the watcher a piece before the app gets it, and ends the request if it objects. */
  private boolean watcherAccepts(ByteBuffer piece, boolean last) {
    boolean accepted = requireNonNull(watcher).accepts(piece, last);
    if (last) {
      stopWatching();
    }
    if (!accepted) {
      link.reject(Rejection.LATE_FIELD);
    }
    return accepted;
  }

  private void stopWatching() {
    if (watcher != null) {
      watcher.close();
      watcher = null;
    }
  }

  @Override
  public void after(long delayMillis, Runnable task) {
    if (delayMillis <= 0) {
      link.loop().context().runOnContext(unused -> task.run());
    } else {
      link.loop().context().setTimer(delayMillis, id -> task.run());
    }
  }

  @Override
  public void onLeave(Runnable task) {
    if (left) {
      task.run();
      return;
    }
    if (leaveTasks == null) {
      leaveTasks = new ArrayList<>(2);
    }
    leaveTasks.add(task);
  }

  @Override
  public void decide(Verdict verdict) {
    long nowNanos = System.nanoTime();
    leaveTasks = null;
    bodyReader = null;
    link.loop().observer().judged(this, verdict, nowNanos - startNanos);
    if (verdict instanceof Verdict.Admitted admitted) {
      if (left
          || (watcher != null
              && !watcherAccepts(ByteBuffer.wrap(body.copy()), body.isComplete()))) {
        stopWatching();
        admitted.finished();
      } else {
        relay = new Relay(link, head, body, response, upgrade, admitted, nowNanos);
        relay.start();
      }
    } else if (!left) {
      reply(
          verdict instanceof Verdict.Served served
              ? served.reply()
              : ((Verdict.Refused) verdict).reply());
    }
  }

  void reply(Reply reply) {
    body.takeHeld().release();
    response.send(reply);
  }

  ClientResponse response() {
    return response;
  }

  /** The next piece of the body, or of a tunnel. */
  void take(HttpContent piece) {
    if (watcher != null
        && !watcherAccepts(piece.content().nioBuffer(), piece instanceof LastHttpContent)) {
      piece.release();
    } else if (relay != null && relay.isConnected()) {
      relay.fromClient(piece);
    } else if (body.isComplete()) {
      piece.release();
    } else {
      quietMillis = 0;
      body.note(piece);
      body.hold(piece.content(), link.channel().alloc());
      offerBody();
      link.pace();
    }
  }

  boolean hasRoom() {
    if (relay != null && relay.isConnected()) {
      return relay.hasRoom();
    }
    return bodyReader != null || body.hasRoom();
  }

  void flushRequest() {
    if (relay != null) {
      relay.flushRequest();
    }
  }

  void clientWritabilityChanged() {
    if (relay != null) {
      relay.paceApp();
    }
  }

  /** The gate bounds its own waits, so before the verdict only a body can be late. */
  void tick(long millis) {
    if (relay != null) {
      relay.tick(millis);
    } else if (bodyReader != null) {
      if (quietMillis >= link.loop().settings().bodyTimeoutMillis()) {
        link.reject(Rejection.SLOW_BODY);
      }
      quietMillis += millis;
    }
  }

  /** The client has left, or is being sent away. */
  void abandon() {
    left = true;
    bodyReader = null;
    stopWatching();
    body.takeHeld().release();
    List<Runnable> tasks = leaveTasks;
    leaveTasks = null;
    if (relay != null) {
      relay.abandon();
    } else if (tasks != null) {
      tasks.forEach(Runnable::run);
    }
  }
}
