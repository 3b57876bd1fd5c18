package dev.levee.core.verdict;

import dev.levee.core.challenge.PassCookie;
import dev.levee.core.client.Client;
import dev.levee.core.client.ClientsConfig;
import dev.levee.core.client.Credentials;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.event.Event;
import dev.levee.core.http.Body;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.CounterState;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.respond.ResponseContext;
import dev.levee.core.rule.Subject;
import dev.levee.core.rule.Tier;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What is known of one request on its way through the gate. */
final class RequestContext implements Subject.Source, ResponseContext {
  private final GateState state;
  private final Gate.Dependencies dependencies;
  private final Exchange exchange;
  private final RequestAttributes attributes;
  private final long startMillis;
  private final List<Tier> tiers;
  private final boolean preflight;
  private final Credentials credentials;
  private final Body body;
  private @Nullable List<RequestContext> asEachClient;
  private @Nullable Boolean holdsPass;
  private @Nullable List<Runnable> attemptRefunds;

  RequestContext(
      GateState state,
      Gate.Dependencies dependencies,
      Exchange exchange,
      RequestAttributes attributes,
      Credentials credentials,
      Body body,
      long startMillis) {
    this.state = state;
    this.dependencies = dependencies;
    this.exchange = exchange;
    this.attributes = attributes;
    this.credentials = credentials;
    this.body = body;
    this.startMillis = startMillis;
    this.tiers = state.tiersOf(attributes);
    this.preflight = attributes.preflight();
  }

  /** The same request, read in another way. */
  RequestContext readAs(RequestAttributes other, Body otherBody) {
    return new RequestContext(
        state, dependencies, exchange, other, credentials, otherBody, startMillis);
  }

  /** The request as each of its clients: this one, unless it has credentials that disagree. */
  List<RequestContext> asEachClient() {
    if (asEachClient == null) {
      asEachClient =
          credentials.clients().size() == 1
              ? List.of(this)
              : credentials.clients().stream().map(this::asOnly).toList();
    }
    return asEachClient;
  }

  private RequestContext asOnly(Client client) {
    RequestContext one = readAs(attributes.withClient(client), body);
    one.asEachClient = List.of(one);
    return one;
  }

  Credentials credentials() {
    return credentials;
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

  /** One, unless the request is ambiguous: then it answers to each tier that it could mean. */
  List<Tier> tiers() {
    return tiers;
  }

  /** The request was counted toward a {@code block_after}. */
  void noteAttempt(Charge charge, CounterState taken) {
    if (attemptRefunds == null) {
      attemptRefunds = new ArrayList<>(1);
    }
    attemptRefunds.add(() -> dependencies.store().refund(charge, taken));
  }

  void refundAttempts() {
    if (attemptRefunds != null) {
      attemptRefunds.forEach(Runnable::run);
    }
  }

  boolean preflight() {
    return preflight;
  }

  boolean neverBlock() {
    return state.rules().neverBlocks(attributes.client());
  }

  /** Whether the request carries a pass that holds on its address. */
  boolean holdsPass() {
    if (holdsPass == null) {
      holdsPass =
          state
              .passes()
              .anyHolds(PassCookie.read(exchange), attributes.client().network(), startMillis);
    }
    return holdsPass;
  }

  /**
   * Whether rules with {@code action: challenge} let it through. A preflight cannot carry a pass.
   */
  boolean skipsChallenges() {
    return attributes.client().verified() || preflight || holdsPass();
  }

  /** Whether the rules or the detector need the body, and do not have it yet. */
  boolean readsBody() {
    for (RequestContext one : asEachClient()) {
      for (Tier tier : one.tiers) {
        if (tier.readsBody()) {
          return !preflight && !hasBody();
        }
      }
    }
    return !hasBody() && LoginReporter.needsBody(this);
  }

  @SuppressWarnings("ReferenceEquality")
  boolean hasBody() {
    return body != Body.EMPTY;
  }

  /** The request with its body, and with any method that the body names. */
  RequestContext withBody(byte[] bytes) {
    Body read = Body.of(exchange, bytes, state.rules().maxBodyBytes());
    RequestContext whole = readAs(attributes.withBody(read), read);
    return MethodInBody.matters(whole) ? MethodInBody.read(whole, read) : whole;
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
  public List<String> authenticate(RefusalCode code, int status) {
    return status == 401 || code == RefusalCode.SCOPE_REQUIRED
        ? WwwAuthenticate.of(this, code, status == 401)
        : List.of();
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

  /** The first of its tiers that marks a login. */
  @Nullable Tier loginTier() {
    for (int i = 0; i < tiers.size(); i++) {
      if (tiers.get(i).login() != null) {
        return tiers.get(i);
      }
    }
    return null;
  }

  void report(Event.Detail detail) {
    EventReporter.report(this, detail, Set.of(), 1);
  }
}
