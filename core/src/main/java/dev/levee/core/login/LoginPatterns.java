package dev.levee.core.login;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.classify.Redirect;
import dev.levee.core.classify.ResponseSampler;
import dev.levee.core.http.RequestTarget;
import dev.levee.core.http.Response;
import dev.levee.core.match.RequestAttributes;
import java.util.Locale;
import java.util.regex.Pattern;

/** Reads the outcome of a login from the patterns that most apps follow. */
public final class LoginPatterns {
  /** How a JSON API says no in an answer with status 200. */
  private static final Pattern JSON_REFUSAL =
      Pattern.compile(
          "(?i)\"(success|ok|authenticated|logged_?in|valid|status|result)\"\\s*:\\s*(false|\"(error|fail|invalid|denied|unauthori))"
              + "|\"errors?(_?(message|msg|description))?\"\\s*:\\s*(true|\"[^\"]|[\\[{]\\s*[^\\s\\]}])"
              + "|\"(invalid|incorrect|wrong|bad) (user|e?mail|pass|cred|login)");

  private LoginPatterns() {}

  public static LoginOutcome read(
      RequestAttributes request, LoginRequest login, Response response, String bodyStart) {
    int status = response.status();
    if (status == 401 || status == 403) {
      return LoginOutcome.FAILURE;
    }
    boolean served = ResponseSampler.isSuccess(status);
    if (login.source() == LoginRequest.Source.XML_RPC) {
      return XmlRpc.isFault(bodyStart)
          ? LoginOutcome.FAILURE
          : served && !bodyStart.isBlank() ? LoginOutcome.SUCCESS : LoginOutcome.UNKNOWN;
    }
    if (login.source() == LoginRequest.Source.HEADER) {
      return served ? LoginOutcome.SUCCESS : LoginOutcome.UNKNOWN;
    }
    // The first step of a login in two steps, or a request for a link by mail, has no password.
    boolean hasPassword = !login.passwords().isEmpty();
    Redirect redirect = Redirect.of(response, request.target());
    if (redirect != null) {
      return hasPassword ? afterRedirect(request, redirect, status) : LoginOutcome.UNKNOWN;
    }
    String type = typeOf(response);
    if (type.contains("html")
        || type.contains("turbo-stream")
        || bodyStart.stripLeading().startsWith("<")) {
      return hasPassword && (status == 200 || status == 400 || status == 422)
          ? LoginOutcome.FAILURE
          : LoginOutcome.UNKNOWN;
    }
    if (!served || !(login.source() == LoginRequest.Source.JSON || type.contains("json"))) {
      return LoginOutcome.UNKNOWN;
    }
    return JSON_REFUSAL.matcher(bodyStart).find() ? LoginOutcome.FAILURE : LoginOutcome.SUCCESS;
  }

  private static LoginOutcome afterRedirect(
      RequestAttributes request, Redirect redirect, int status) {
    String to = redirect.to().path();
    if (status == 301 || status == 307 || status == 308) {
      return LoginOutcome.UNKNOWN;
    }
    if (to.equals(request.target().path()) || redirect.toSignIn() || redirect.tellsOfError()) {
      return LoginOutcome.FAILURE;
    }
    // Many apps send a failure back to the referrer, and the client chooses what that is.
    String referrer = request.request().header("referer");
    return referrer != null && RequestTarget.parse(referrer).path().equals(to)
        ? LoginOutcome.UNKNOWN
        : LoginOutcome.SUCCESS;
  }

  private static String typeOf(Response response) {
    return requireNonNullElse(response.header("content-type"), "").toLowerCase(Locale.ROOT);
  }
}
