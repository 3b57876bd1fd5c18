package dev.levee.core.verdict;

import dev.levee.core.classify.InvalidRequest;
import dev.levee.core.classify.SetupWarning;
import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.ClientResolver;
import dev.levee.core.client.Credentials;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.Decisions;
import dev.levee.core.event.Event;
import dev.levee.core.http.Body;
import dev.levee.core.http.MethodOverrides;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.http.RequestTarget;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.net.Address;
import dev.levee.core.respond.Refusal;
import dev.levee.core.rule.Filter;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Rules;
import java.time.InstantSource;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/**
 * Gives each request its verdict. One gate serves one config, on any number of threads.
 *
 * <p>The stages run from the cheapest to the most expensive, and from the most certain to the
 * least:
 *
 * <ol>
 *   <li>Levee's own routes, which a blocked visitor needs in order to earn a pass.
 *   <li>A short wait, if the keys for a token are being fetched.
 *   <li>The body, if a condition on it or a method that it names could change what follows.
 *   <li>Exemptions, so that nothing can fail a health check.
 *   <li>Blocks, from memory, so that a blocked client costs nothing more and extends nothing.
 *   <li>Filters, and what the tier requires. A request refused here uses no allowance.
 *   <li>Filters that challenge, so that nobody solves a challenge only to be refused by another.
 *   <li>The body, if a limit counts by one of its fields or it may hold a login.
 *   <li>Attempts toward a block, apart from the limits because refused requests must count too.
 *   <li>The limits, all or none, with a wait in a queue where there is one.
 * </ol>
 */
public final class Gate {
  /** What a gate works with. {@code events} is called on the request's thread and must not wait. */
  public record Dependencies(
      LimitStore store,
      Decisions decisions,
      ApiKeyLookup keys,
      JwtVerifier tokens,
      KeyedHash hash,
      Consumer<Event> events,
      InstantSource clock) {}

  private final GateState state;
  private final Dependencies dependencies;
  private final Rules rules;
  private final ClientResolver clientResolver;

  public Gate(Config config, Dependencies dependencies) {
    this(GateState.of(config, dependencies.hash()), dependencies);
  }

  private Gate(GateState state, Dependencies dependencies) {
    this.state = state;
    this.dependencies = dependencies;
    this.rules = state.rules();
    this.clientResolver =
        new ClientResolver(
            rules.clients(),
            state.keysBefore(dependencies.keys()),
            dependencies.tokens(),
            dependencies.hash());
  }

  /** This gate for a thread that has a store and an event sink of its own. Queues stay shared. */
  public Gate on(LimitStore store, Consumer<Event> events) {
    return new Gate(
        state,
        new Dependencies(
            store,
            dependencies.decisions(),
            dependencies.keys(),
            dependencies.tokens(),
            dependencies.hash(),
            events,
            dependencies.clock()));
  }

  /** What to answer when there is no request to judge, or no time for it. */
  public Reply refusal(RefusalCode code) {
    return rules.responses().reply(Refusal.of(code), null);
  }

  /**
   * The mistakes in the config that this gate's traffic has shown. A proxy that was last seen
   * before {@code sinceMillis} is forgotten.
   */
  public List<SetupWarning> warnings(long sinceMillis) {
    return state.evidence().warnings(sinceMillis);
  }

  /** Tells the detector of a peer that sent something other than a request for the app. */
  public void reportInvalid(Address peer, InvalidRequest what) {
    EventReporter.reportInvalid(state, dependencies, peer, what);
  }

  public void judge(Exchange exchange) {
    RequestContext context = open(exchange);
    if (OwnRoutes.answers(context)) {
      return;
    }
    awaitTokenKeys(context, context.startMillis() + TokenKeyWait.MAX_WAIT_MILLIS);
  }

  private void awaitTokenKeys(RequestContext context, long deadlineMillis) {
    Exchange exchange = context.exchange();
    if (context.credentials().pendingKeys() == null
        || !state
            .tokenKeyWait()
            .holds(
                context,
                deadlineMillis,
                () -> awaitTokenKeys(open(exchange), deadlineMillis),
                () -> readMethod(open(exchange)))) {
      readMethod(context);
    }
  }

  private void readMethod(RequestContext context) {
    if (needsBodyFirst(context)) {
      context.exchange().readBody(rules.maxBodyBytes(), bytes -> screen(context.withBody(bytes)));
    } else {
      screen(context);
    }
  }

  /** A client that is sure to be refused is not asked for its body. */
  private boolean needsBodyFirst(RequestContext context) {
    if (BodyConditions.matter(context)) {
      // The body may choose the tier, so the tier's requirements cannot refuse it yet.
      return BodyConditions.mayExempt(context) || !isBlocked(context);
    }
    return MethodInBody.matters(context)
        && (AccessCheck.isExempt(context) || !(AccessCheck.denies(context) || isBlocked(context)));
  }

  private boolean isBlocked(RequestContext context) {
    return !skipsLimits(context) && BlockCheck.on(context, context.startMillis()) != null;
  }

  private boolean skipsLimits(RequestContext context) {
    return !rules.enabled() || (rules.bypass() != null && rules.bypass().opens(context.exchange()));
  }

  private void screen(RequestContext context) {
    if (AccessCheck.isExempt(context)) {
      Verdicts.admit(context, Outcome.EXEMPT, LimitChecks.EMPTY);
    } else if (skipsLimits(context)) {
      // Switching limits off must not open the doors that keys keep shut.
      if (!AccessCheck.refuses(context)) {
        Verdicts.admit(context, Outcome.EXEMPT, LimitChecks.EMPTY);
      }
    } else if (!BlockCheck.refuses(context) && !filters(context) && !AccessCheck.refuses(context)) {
      context.asEachClient().forEach(AutoBlocker::noteUnknownKey);
      if (Challenges.askForFilter(context)) {
        return;
      }
      if (context.readsBody()) {
        context
            .exchange()
            .readBody(rules.maxBodyBytes(), bytes -> countAttempt(context.withBody(bytes)));
      } else {
        countAttempt(context);
      }
    }
  }

  RequestContext open(Exchange exchange) {
    long nowMillis = dependencies.clock().millis();
    RequestTarget target = RequestTarget.parse(exchange.target());
    Credentials credentials = clientResolver.identify(exchange, target, nowMillis);
    List<String> methods =
        state.tests().contains("method")
            ? MethodOverrides.inHead(exchange, target)
            : List.of(exchange.method().toUpperCase(Locale.ROOT));
    RequestAttributes attributes =
        new RequestAttributes(exchange, target, credentials.clients().get(0), methods, null);
    return new RequestContext(
        state, dependencies, exchange, attributes, credentials, Body.EMPTY, nowMillis);
  }

  private static boolean catches(Filter filter, RequestContext context) {
    for (RequestContext one : context.asEachClient()) {
      if (filter.catches(one.attributes())) {
        return true;
      }
    }
    return false;
  }

  private static void reportShadow(Filter filter, RequestContext context) {
    if (catches(filter, context)) {
      context.report(new Event.LimitReached(filter.name(), filter.code(), Event.Cause.SHADOW));
    }
  }

  private boolean filters(RequestContext context) {
    for (Filter filter : rules.filters()) {
      if (filter.shadow() && !filter.challenge()) {
        context.body().withoutWatching(() -> reportShadow(filter, context));
        continue;
      }
      if (filter.challenge() || !catches(filter, context)) {
        continue;
      }
      context.report(new Event.FilterMatched(filter.name()));
      if (filter.blockMillis() > 0) {
        AutoBlocker.impose(
            context,
            Decision.FILTER,
            filter.blockMillis(),
            "a request matched the filter " + filter.name());
      }
      Verdicts.refuse(context, Outcome.FILTERED, filter.name(), Refusal.of(filter.code()));
      return true;
    }
    return false;
  }

  private void countAttempt(RequestContext context) {
    List<Limit> limits = AutoBlocker.blockAfterLimits(context, limit -> limit.count() == null);
    if (limits.isEmpty()) {
      charge(context);
      return;
    }
    AutoBlocker.countAttempts(
        context,
        limits,
        () -> {
          if (!BlockCheck.refuses(context)) {
            charge(context);
          }
        });
  }

  private void charge(RequestContext context) {
    LimitChecks checks = LimitChecks.of(context);
    if (checks.isEmpty()) {
      Verdicts.admit(context, Outcome.ALLOWED, checks);
    } else if (!state.queues().joinsBehindOthers(context, checks)) {
      dependencies
          .store()
          .charge(
              checks.charges(),
              result ->
                  FamiliarAddresses.review(
                      context,
                      checks.answered(result),
                      answered -> {
                        if (!state.queues().holds(context, answered)) {
                          Verdicts.settle(context, answered);
                        }
                      }));
    }
  }
}
