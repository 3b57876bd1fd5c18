package dev.levee.sidecar;

import dev.levee.core.classify.InvalidRequest;
import dev.levee.core.event.Event;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.net.Address;
import dev.levee.core.verdict.Exchange;
import dev.levee.core.verdict.Gate;
import dev.levee.sidecar.proxy.VerdictSource;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One event loop's view of the gate in force. A request keeps the gate that it started with. */
final class PerLoopGate implements VerdictSource {
  private final Supplier<Gate> inForce;
  private final LimitStore store;
  private final Consumer<Event> events;
  private Gate shared;
  private Gate own;

  PerLoopGate(Supplier<Gate> inForce, LimitStore store, Consumer<Event> events) {
    this.inForce = inForce;
    this.store = store;
    this.events = events;
    shared = inForce.get();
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
    Gate current = inForce.get();
    if (current != shared) {
      shared = current;
      own = current.on(store, events);
    }
    return own;
  }
}
