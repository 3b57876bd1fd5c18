package dev.levee.sidecar.proxy;

import static java.util.Objects.requireNonNull;

import dev.levee.core.http.RefusalCode;
import dev.levee.core.overload.LoadShedder;
import dev.levee.core.overload.Permit;
import dev.levee.core.overload.Routes;
import dev.levee.core.verdict.Outcome;
import dev.levee.core.verdict.Verdict;
import dev.levee.sidecar.upstream.ServerGroup;
import dev.levee.sidecar.upstream.UpstreamServer;
import io.netty.handler.codec.http.HttpRequest;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds a server for one request, waits until that has the capacity, and reports how it did. The
 * request holds its place from then until the response begins, so streams and tunnels hold none.
 */
final class Dispatch implements Permit.Listener {
  /** A body that takes longer to arrive is an upload, whose pace is its client's. */
  private static final long UPLOAD_MILLIS = 50;

  /** A request's place at a shedder. */
  private record Place(LoadShedder shedder, Permit permit) {}

  private final ProxyVerticle loop;
  private final Relay relay;
  private final HttpRequest head;
  private final Verdict.Admitted verdict;

  private @Nullable UpstreamServer server;
  private @Nullable Place place;
  private List<UpstreamServer> unreachable = List.of();
  private long giveUpNanos;
  private boolean uploading;
  private boolean reported;

  Dispatch(ProxyVerticle loop, Relay relay, HttpRequest head, Verdict.Admitted verdict) {
    this.loop = loop;
    this.relay = relay;
    this.head = head;
    this.verdict = verdict;
  }

  /** False if every server has been tried. */
  boolean start() {
    UpstreamServer chosen = choose();
    if (chosen == null) {
      return false;
    }
    server = chosen;
    chosen.onChosen();
    LoadShedder shedder = chosen.shedder();
    if (shedder != null && verdict.outcome() != Outcome.EXEMPT) {
      int route = Routes.of(verdict.tier(), head.method().name(), head.uri());
      place = new Place(shedder, new Permit(verdict.priority(), verdict.client(), route, this));
      if (!shedder.acquire(place.permit(), System.nanoTime())) {
        return true;
      }
    }
    relay.send();
    return true;
  }

  private @Nullable UpstreamServer choose() {
    ServerGroup servers = loop.servers();
    UpstreamServer signedIn = loop.pool().pinnedServer(relay);
    return signedIn != null && unreachable.isEmpty() && servers.isAvailable(signedIn)
        ? signedIn
        : servers.choose(verdict.address(), unreachable);
  }

  UpstreamServer server() {
    return requireNonNull(server);
  }

  @Override
  public void admitted() {
    onOwnLoop(relay::send);
  }

  @Override
  public void shed(long retryAfterMillis) {
    onOwnLoop(() -> relay.shed(retryAfterMillis));
  }

  @Override
  public void evicted() {
    onOwnLoop(
        () -> {
          end();
          if (!start()) {
            relay.fail(RefusalCode.UPSTREAM_UNREACHABLE, "no server of the app can be reached");
          }
        });
  }

  private void onOwnLoop(Runnable task) {
    loop.context()
        .runOnContext(
            unused -> {
              if (!relay.isOver()) {
                task.run();
              }
            });
  }

  /** The server took no connection, so any request can go to another. False if none is left. */
  boolean tryAnother() {
    long nowNanos = System.nanoTime();
    if (unreachable.isEmpty()) {
      giveUpNanos =
          nowNanos + TimeUnit.MILLISECONDS.toNanos(2 * loop.settings().connectTimeoutMillis());
    }
    loop.servers().onUnreachable(server());
    unreachable = Stream.concat(unreachable.stream(), Stream.of(server())).toList();
    end();
    return nowNanos - giveUpNanos < 0 && start();
  }

  /** The head has been sent, and the body is still to come. */
  void onBodyPending() {
    Place held = place;
    if (held != null) {
      uploading = true;
      loop.context()
          .setTimer(
              UPLOAD_MILLIS,
              id -> {
                if (uploading) {
                  held.shedder().suspend(held.permit(), System.nanoTime());
                }
              });
    }
  }

  void onBodySent() {
    if (uploading && place != null) {
      place.shedder().resume(place.permit(), System.nanoTime());
    }
    uploading = false;
  }

  void onAnswer(int status) {
    reported = true;
    if (status < 500) {
      loop.servers().onAnswered(server());
    } else {
      loop.servers().onFailed(server());
    }
    // An error may come at once or after a timeout, and says nothing of how long the work takes.
    release(status < 500 && !uploading);
  }

  /** The server broke off or timed out. */
  void onFailure() {
    if (!reported) {
      reported = true;
      loop.servers().onFailed(server());
    }
  }

  /**
   * Whether others wait for this request's place, so that its client's leaving must not free it.
   */
  boolean isContended() {
    return place != null && !uploading && place.shedder().fullness() >= 1;
  }

  /** The request is done with its server. */
  void end() {
    release(false);
    if (server != null) {
      server.onDone();
      server = null;
    }
  }

  private void release(boolean timed) {
    if (place != null) {
      place.shedder().release(place.permit(), timed, System.nanoTime());
      place = null;
    }
  }
}
