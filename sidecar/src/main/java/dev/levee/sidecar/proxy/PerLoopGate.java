package dev.levee.sidecar.proxy;

import static java.util.Objects.requireNonNull;

import dev.levee.core.classify.InvalidRequest;
import dev.levee.core.event.Event;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.net.Address;
import dev.levee.core.verdict.Exchange;
import dev.levee.core.verdict.Gate;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;

/** One event loop's view of the gate in force. A request keeps the gate that it started with. */
public final class PerLoopGate implements VerdictSource {
  private final AtomicReference<Gate> inForce;
  private final LimitStore store;
  private final Consumer<Event> events;
  private Gate shared;
  private Gate own;

  public PerLoopGate(AtomicReference<Gate> inForce, LimitStore store, Consumer<Event> events) {
    this.inForce = inForce;
    this.store = store;
    this.events = events;
    shared = requireNonNull(inForce.get());
    own = shared.on(store, events);
  }

  @Override
  public void judge(Exchange exchange) {
    gate().judge(exchange);
  }

  @Override
  public Reply refusal(RefusalCode code) {
    return gate().refusal(code);
  }

  @Override
  public void reportInvalid(Address peer, InvalidRequest what) {
    gate().reportInvalid(peer, what);
  }

  private Gate gate() {
    Gate current = requireNonNull(inForce.get());
    if (current != shared) {
      shared = current;
      own = current.on(store, events);
    }
    return own;
  }
}
