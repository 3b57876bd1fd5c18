package dev.levee.detector.scenario;

import dev.levee.core.classify.PathKind;
import dev.levee.core.classify.ResponseSampler;
import dev.levee.core.event.Event;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.net.AddressRange;
import dev.levee.core.scenario.Scenario;
import dev.levee.core.scenario.Selector;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An event in the terms of the scenario language.
 *
 * @param rule the limit, filter or scenario behind it, or {@code ""}
 */
record ScenarioInput(
    Scenario.Kind kind, RequestSummary request, String rule, int status, @Nullable String account) {
  /** Null for what is no evidence of anything. */
  static @Nullable ScenarioInput of(Event event) {
    RequestSummary request = event.request();
    Event.Detail detail = event.detail();
    if (detail instanceof Event.LimitReached reached) {
      Scenario.Kind kind =
          reached.cause() == Event.Cause.SHADOW
              ? Scenario.Kind.SHADOW_REFUSAL
              : Scenario.Kind.REFUSAL;
      boolean earned = reached.cause() != Event.Cause.TIGHTENING && reached.code().status() == 429;
      return earned ? new ScenarioInput(kind, request, reached.limit(), 429, null) : null;
    } else if (detail instanceof Event.ResponseSeen missed) {
      boolean served =
          ResponseSampler.isSuccess(missed.status())
              && !ResponseSampler.suspicious(request.method(), request.path(), missed.status());
      return new ScenarioInput(
          served ? Scenario.Kind.SERVED : Scenario.Kind.MISS, request, "", missed.status(), null);
    } else if (detail instanceof Event.LoginAttempted login) {
      // An error that is not a failed login says nothing about the password.
      Scenario.Kind kind =
          login.failed() ? Scenario.Kind.LOGIN_FAILURE : Scenario.Kind.LOGIN_SUCCESS;
      return login.failed() || login.status() < 400
          ? new ScenarioInput(kind, request, "", login.status(), login.account())
          : null;
    } else if (detail instanceof Event.FilterMatched matched) {
      return new ScenarioInput(Scenario.Kind.FILTER_MATCH, request, matched.filter(), 403, null);
    }
    return detail instanceof Event.KeyUsed
        ? new ScenarioInput(Scenario.Kind.KEY_USE, request, "", 0, null)
        : null;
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

  boolean fits(Scenario scenario, PathKind pathKind) {
    return (scenario.where().isEmpty() || fitsAny(scenario.where(), pathKind))
        && !fitsAny(scenario.unless(), pathKind);
  }

  private boolean fitsAny(List<Selector> selectors, PathKind pathKind) {
    for (Selector selector : selectors) {
      if (selector.fits(request, rule, status, pathKind)) {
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
      case PATH -> request.path();
      case ACCOUNT -> account;
      case ADDRESS -> request.address();
      case CLIENT -> request.client();
    };
  }

  String tier() {
    return Objects.requireNonNullElse(request.tier(), "");
  }
}
