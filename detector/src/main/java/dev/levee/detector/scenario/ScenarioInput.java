package dev.levee.detector.scenario;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.classify.PathClass;
import dev.levee.core.classify.PathClassifier;
import dev.levee.core.classify.PathKind;
import dev.levee.core.classify.PathMask;
import dev.levee.core.classify.ResponseSampler;
import dev.levee.core.classify.Signatures;
import dev.levee.core.classify.Trait;
import dev.levee.core.event.Event;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.net.AddressRange;
import dev.levee.core.scenario.Scenario;
import dev.levee.core.scenario.Selector;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An event in the terms of the scenario language.
 *
 * @param rule the limit, filter or scenario behind it, or {@code ""}
 */
record ScenarioInput(
    Scenario.Kind kind, RequestSummary request, String rule, int status, @Nullable String account) {
  private static final PathClassifier PATHS = new PathClassifier(Signatures.BUILT_IN);

  /** Null for what is no evidence of anything. */
  static @Nullable ScenarioInput of(Event event) {
    RequestSummary request = examined(event.request());
    Event.Detail detail = event.detail();
    if (detail instanceof Event.LimitReached reached) {
      Scenario.Kind kind =
          reached.cause() == Event.Cause.SHADOW
              ? Scenario.Kind.SHADOW_REFUSAL
              : Scenario.Kind.REFUSAL;
      boolean earned = reached.cause() != Event.Cause.TIGHTENING && reached.code().status() == 429;
      return earned ? new ScenarioInput(kind, request, reached.limit(), 429, null) : null;
    } else if (detail instanceof Event.ResponseSeen answer) {
      Scenario.Kind kind =
          wasServed(request, answer.status()) ? Scenario.Kind.SERVED : Scenario.Kind.MISS;
      return new ScenarioInput(kind, request, "", answer.status(), null);
    } else if (detail instanceof Event.LoginAttempted login) {
      Scenario.Kind kind =
          switch (login.outcome()) {
            case SUCCESS -> Scenario.Kind.LOGIN_SUCCESS;
            case FAILURE -> Scenario.Kind.LOGIN_FAILURE;
            case UNKNOWN -> Scenario.Kind.LOGIN_UNKNOWN;
          };
      return new ScenarioInput(kind, request, "", login.status(), login.account());
    } else if (detail instanceof Event.FilterMatched matched) {
      return new ScenarioInput(Scenario.Kind.FILTER_MATCH, request, matched.filter(), 403, null);
    }
    return detail instanceof Event.KeyUsed
        ? new ScenarioInput(Scenario.Kind.KEY_USE, request, "", 0, null)
        : null;
  }

  /** Does for a sidecar that sends only a method and a path what can be done with those. */
  private static RequestSummary examined(RequestSummary request) {
    if (request.pathKind() != null) {
      return request;
    }
    PathClass path = PATHS.of(request.path());
    Set<Trait> traits = EnumSet.of(Trait.UNEXAMINED);
    if (path.nested()) {
      traits.add(Trait.NESTED);
    }
    if (request.method().equals("PROPFIND")) {
      traits.add(Trait.EXISTENCE_CHECK);
    }
    return request.with(
        request.method(), PathMask.mask(request.path()), request.path(), path.kind(), traits);
  }

  private static boolean wasServed(RequestSummary request, int status) {
    if (!request.has(Trait.UNEXAMINED)) {
      return request.has(Trait.SERVED);
    }
    boolean secret =
        request.pathKind() == PathKind.SECRET
            && !request.has(Trait.NESTED)
            && !request.method().equals("PUT");
    boolean login = request.pathKind() == PathKind.LOGIN && request.method().equals("POST");
    return ResponseSampler.isSuccess(status) && !secret && !login;
  }

  ScenarioInput with(Trait trait) {
    Set<Trait> traits = EnumSet.of(trait);
    traits.addAll(request.traits());
    return new ScenarioInput(
        kind,
        request.with(
            request.method(), request.path(), request.pathId(), request.pathKind(), traits),
        rule,
        status,
        account);
  }

  /** Whether this stands for many paths, which its sidecar had no room to name. */
  boolean hasVariousPaths() {
    return request.path().equals(RequestSummary.VARIOUS)
        && request.method().equals(RequestSummary.VARIOUS);
  }

  /** What tells this path from others. It may be a secret, so it is only ever hashed. */
  String pathIdentity() {
    return requireNonNullElse(request.pathId(), request.path());
  }

  /**
   * Two things count only once. Each pod takes the first wrong password that it sees for a new
   * guess, though a forgotten device sends the same one to all of them. And a page that embeds a
   * probe makes its readers send it on every visit.
   */
  Weight weightIn(Scenario scenario) {
    int weight = scenario.weightOf(request.traits());
    boolean sameProbe =
        weight < Scenario.FULL_WEIGHT
            && kind == Scenario.Kind.MISS
            && request.method().equals("GET")
            && !request.has(Trait.UNEXAMINED)
            && !request.has(Trait.EXPLOIT)
            && !request.has(Trait.SCANNER_AGENT);
    return new Weight(
        weight, sameProbe || request.has(Trait.FIRST_GUESS), request.has(Trait.PASS_HOLDER));
  }

  /** The /24 or /48 around an address or prefix; null for an identity or a range as wide. */
  static @Nullable String subnetOf(String client) {
    AddressRange range = AddressRange.parse(client);
    if (range == null) {
      return null;
    }
    AddressRange subnet = AddressRange.around(range.first(), 24, 48);
    return subnet.bits() < range.bits() ? subnet.toString() : null;
  }

  boolean fits(Scenario scenario) {
    return (scenario.where().isEmpty() || fitsAny(scenario.where())) && !fitsAny(scenario.unless());
  }

  private boolean fitsAny(List<Selector> selectors) {
    for (Selector selector : selectors) {
      if (selector.fits(request, rule, status)) {
        return true;
      }
    }
    return false;
  }

  /** Null if the event belongs to no such group. */
  @Nullable String group(Scenario.Group by) {
    return switch (by) {
      case CLIENT -> request.client();
      case SUBNET -> subnetOf(request.client());
      case ACCOUNT -> account;
      case TIER -> request.tier();
    };
  }

  @Nullable String field(Scenario.Field field) {
    return switch (field) {
      case PATH -> pathIdentity();
      case ACCOUNT -> account;
      case ADDRESS -> request.address();
      case CLIENT -> request.client();
    };
  }

  String tier() {
    return Objects.requireNonNullElse(request.tier(), "");
  }
}
