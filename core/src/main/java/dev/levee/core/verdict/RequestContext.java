package dev.levee.core.verdict;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.Client;
import dev.levee.core.client.ClientsConfig;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.event.Event;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.http.Body;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.respond.Refusal;
import dev.levee.core.respond.ResponseContext;
import dev.levee.core.rule.Subject;
import dev.levee.core.rule.Tier;
import dev.levee.core.units.Units;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One request on its way through the gate: what is known of it, and the ways that it can end. */
final class RequestContext implements Subject.Source, ResponseContext {
  private static final int MAX_EVENT_PATH = 200;
  private static final int MAX_EVENT_METHOD = 20;

  private final GateState state;
  private final Gate.Dependencies dependencies;
  private final Exchange exchange;
  private final RequestAttributes attributes;
  private final long startMillis;
  private final List<Tier> tiers;
  private final boolean preflight;
  private Body body = Body.EMPTY;

  RequestContext(
      GateState state,
      Gate.Dependencies dependencies,
      Exchange exchange,
      RequestAttributes attributes,
      long startMillis) {
    this.state = state;
    this.dependencies = dependencies;
    this.exchange = exchange;
    this.attributes = attributes;
    this.startMillis = startMillis;
    List<Tier> found = state.tiers().find(attributes);
    this.tiers = found.isEmpty() ? state.untiered() : found;
    this.preflight = attributes.preflight();
  }

  GateState state() {
    return state;
  }

  Gate.Dependencies dependencies() {
    return dependencies;
  }

  Exchange exchange() {
    return exchange;
  }

  long startMillis() {
    return startMillis;
  }

  long nowMillis() {
    return dependencies.clock().millis();
  }

  /**
   * One, unless the path is ambiguous: then the request answers to each tier that it could mean.
   */
  List<Tier> tiers() {
    return tiers;
  }

  boolean preflight() {
    return preflight;
  }

  boolean neverBlock() {
    return state.rules().neverBlocks(attributes.client());
  }

  boolean readsBody() {
    for (Tier tier : tiers) {
      if (tier.readsBody()) {
        return !preflight;
      }
    }
    return false;
  }

  RequestContext withBody(byte @Nullable [] bytes) {
    body = Body.of(exchange, bytes);
    return this;
  }

  @Override
  public RequestAttributes attributes() {
    return attributes;
  }

  @Override
  public @Nullable String tierName() {
    return tiers.get(0).name();
  }

  @Override
  public Body body() {
    return body;
  }

  @Override
  public ClientsConfig clients() {
    return state.rules().clients();
  }

  @Override
  public KeyedHash hash() {
    return dependencies.hash();
  }

  /** The path as events name it. */
  String path() {
    return cut(attributes.target().path(), MAX_EVENT_PATH);
  }

  private static String cut(String text, int length) {
    return text.length() <= length
        ? text
        : text.substring(
            0, Character.isHighSurrogate(text.charAt(length - 1)) ? length - 1 : length);
  }

  void report(Event.Detail detail) {
    Client client = attributes.client();
    RequestSummary request =
        new RequestSummary(
            state.service(),
            client.id(),
            client.network(),
            neverBlock(),
            tierName(),
            cut(attributes.method(), MAX_EVENT_METHOD),
            path());
    dependencies.events().accept(new Event(nowMillis(), request, detail, 1));
  }

  /** Ends the call as the store's answer says. */
  void settle(LimitChecks checks) {
    switch (checks.status()) {
      case ADMITTED -> {
        checks.reportShadows(this);
        admit(Outcome.ALLOWED, checks);
      }
      case UNCHECKED -> admit(Outcome.ALLOWED, LimitChecks.EMPTY);
      case UNAVAILABLE ->
          refuse(Outcome.UNAVAILABLE, null, Refusal.of(RefusalCode.STORE_UNAVAILABLE));
      case REFUSED -> {
        Event.LimitReached reached = checks.reached();
        report(reached);
        BlockCheck.countAttempts(
            this,
            BlockCheck.blockAfterLimits(
                this, limit -> limit.chargesLate() && checks.violates(limit)),
            () -> {});
        refuse(Outcome.LIMITED, reached.limit(), checks.refusal());
      }
    }
  }

  void admit(Outcome outcome, LimitChecks checks) {
    ApiKey key = attributes.client().key();
    if (key != null
        && outcome == Outcome.ALLOWED
        && state
            .keyUses()
            .add(key.name(), attributes.client().network(), startMillis / Units.MINUTE)) {
      report(new Event.KeyUsed());
    }
    exchange.decide(new AdmittedRequest(this, outcome, checks));
  }

  void refuse(Outcome outcome, @Nullable String rule, Refusal refusal) {
    Reply reply = state.rules().responses().reply(refusal, this);
    exchange.decide(
        new Verdict.Refused(outcome, tierName(), attributes.client().id(), rule, reply));
  }
}
