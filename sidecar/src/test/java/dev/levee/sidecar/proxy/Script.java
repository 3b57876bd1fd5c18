package dev.levee.sidecar.proxy;

import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.http.Request;
import dev.levee.core.http.Response;
import dev.levee.core.net.Address;
import dev.levee.core.verdict.Exchange;
import dev.levee.core.verdict.Outcome;
import dev.levee.core.verdict.Verdict;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** A judge that does as a test says, and a record of what the proxy reported. */
final class Script implements VerdictSource, ProxyObserver {
  final AtomicInteger judged = new AtomicInteger();
  final AtomicInteger inFlight = new AtomicInteger();
  final AtomicInteger connections = new AtomicInteger();
  final List<String> failures = new CopyOnWriteArrayList<>();
  final List<Integer> rejections = new CopyOnWriteArrayList<>();

  /** By default {@code /refused} is over its limit, and all else is admitted. */
  volatile Consumer<Exchange> judge = this::byTarget;

  /** If set, the peer is a trusted proxy that speaks for this client. */
  volatile Address forwardedFor;

  @Override
  public void judge(Exchange exchange) {
    judged.incrementAndGet();
    judge.accept(exchange);
  }

  void byTarget(Exchange exchange) {
    if (exchange.target().startsWith("/refused")) {
      exchange.decide(
          new Verdict.Refused(
              Outcome.LIMITED, null, "client", "limit", refusal(RefusalCode.RATE_LIMIT_EXCEEDED)));
    } else {
      inFlight.incrementAndGet();
      exchange.decide(
          new Pass(
              forwardedFor == null ? exchange.peer() : forwardedFor, forwardedFor != null, this));
    }
  }

  /** Leaves each verdict to the test, as a slow store would. */
  BlockingQueue<Exchange> defer() {
    BlockingQueue<Exchange> waiting = new LinkedBlockingQueue<>();
    judge = waiting::add;
    return waiting;
  }

  void resume(Exchange exchange) {
    exchange.after(0, () -> byTarget(exchange));
  }

  @Override
  public Reply refusal(RefusalCode code) {
    return new Reply(
        code,
        code.status(),
        List.of(new Header("Content-Type", "text/plain"), new Header("Retry-After", "7")),
        code.label());
  }

  @Override
  public void judged(Request request, Verdict verdict, long addedNanos) {}

  @Override
  public void answered(String tier, int status, long upstreamNanos) {}

  @Override
  public void failed(String tier, RefusalCode code, String cause) {
    failures.add(code.status() + " " + cause);
  }

  @Override
  public void rejected(Address peer, int status, String reason) {
    rejections.add(status);
  }

  @Override
  public void connected() {
    connections.incrementAndGet();
  }

  @Override
  public void disconnected() {
    connections.decrementAndGet();
  }

  private record Pass(Address address, boolean trustedPeer, Script script)
      implements Verdict.Admitted {
    @Override
    public Outcome outcome() {
      return Outcome.ALLOWED;
    }

    @Override
    public String tier() {
      return null;
    }

    @Override
    public List<String> hiddenHeaders() {
      return List.of("x-secret");
    }

    @Override
    public void answered(Response response, BiConsumer<String, String> headers) {
      headers.accept("X-RateLimit-Limit", "5");
    }

    @Override
    public Reply failed(RefusalCode code) {
      return script.refusal(code);
    }

    @Override
    public void finished() {
      script.inFlight.decrementAndGet();
    }
  }
}
