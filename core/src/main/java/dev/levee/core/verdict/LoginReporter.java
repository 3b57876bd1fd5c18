package dev.levee.core.verdict;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.classify.PathKind;
import dev.levee.core.classify.ResponseSampler;
import dev.levee.core.classify.Trait;
import dev.levee.core.event.Event;
import dev.levee.core.http.BasicCredentials;
import dev.levee.core.http.Request;
import dev.levee.core.http.Response;
import dev.levee.core.login.BodyStart;
import dev.levee.core.login.LoginMemory;
import dev.levee.core.login.LoginOutcome;
import dev.levee.core.login.LoginPatterns;
import dev.levee.core.login.LoginRequest;
import dev.levee.core.login.LoginRequest.Source;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.match.ResponseTest;
import dev.levee.core.rule.Subject;
import dev.levee.core.rule.Tier;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reports one login attempt: a request with credentials on a login tier, a post to a well-known
 * login path, or Basic credentials anywhere. Offering the same credentials again is no new guess.
 */
final class LoginReporter {

  private final RequestContext context;
  private final Response response;
  private final @Nullable Tier tier;
  private final LoginRequest login;
  private final LoginMemory memory;
  private final String client;
  private final long nowMillis;

  /** The keyed hashes of the accounts that it names. */
  private final List<String> accounts;

  private LoginReporter(
      RequestContext context, Response response, @Nullable Tier tier, LoginRequest login) {
    this.context = context;
    this.response = response;
    this.tier = tier;
    this.login = login;
    this.memory = context.state().evidence().logins();
    this.client = context.attributes().client().id();
    this.nowMillis = context.startMillis();
    Subject named = tier == null ? null : requireNonNull(tier.login()).account();
    List<String> configured = named == null ? List.of() : named.accounts(context);
    this.accounts =
        configured.isEmpty() ? Subject.hashAccounts(login.accounts(), context.hash()) : configured;
  }

  static boolean postsToLoginPath(RequestContext context) {
    return context.attributes().method().equals("POST")
        && context.state().evidence().traits().pathOf(context.attributes()).kind()
            == PathKind.LOGIN;
  }

  /** Only the body tells a new guess on a well-known login path from a repeated one. */
  static boolean needsBody(RequestContext context) {
    return postsToLoginPath(context)
        && LoginRequest.isText(
            requireNonNullElse(context.exchange().header("content-type"), "form"));
  }

  /** Reports the attempt now, or returns what will report it once the body's start has passed. */
  static @Nullable BodyStart watch(RequestContext context, Response response) {
    Tier tier = context.loginTier();
    if (tier == null && !postsToLoginPath(context)) {
      reportBasic(context, response);
      return null;
    }
    Request request = context.exchange();
    LoginRequest login =
        LoginRequest.of(request, context.attributes().target(), context.body().content());
    if (login.passwords().isEmpty() && isAboutTheHeader(request, response, login)) {
      if (request.header("authorization") == null) {
        context
            .state()
            .evidence()
            .logins()
            .sawTarget(context.attributes(), true, context.startMillis());
        return null;
      }
      login = LoginRequest.ofHeader(request);
    }
    LoginReporter reporter = new LoginReporter(context, response, tier, login);
    if (!reporter.isAttempt()) {
      return null;
    }
    if (request.fromLog()) {
      reporter.report("");
      return null;
    }
    return new BodyStart(response, reporter::report);
  }

  /**
   * Whether the answer judges Basic credentials, or asks for some, and not a body that has no
   * password in it. A form behind a site-wide password comes back as a page, and is judged itself.
   */
  private static boolean isAboutTheHeader(Request request, Response response, LoginRequest login) {
    boolean basic = BasicCredentials.isBasic(request.header("authorization"));
    if (response.status() == 401) {
      return BasicCredentials.isBasic(response.header("www-authenticate"))
          && (basic || login.accounts().isEmpty());
    }
    return basic
        && login.accounts().isEmpty()
        && ResponseSampler.isSuccess(response.status())
        && !requireNonNullElse(response.header("content-type"), "").contains("html");
  }

  private static void reportBasic(RequestContext context, Response response) {
    LoginMemory memory = context.state().evidence().logins();
    boolean refused = response.status() == 401;
    if (refused) {
      memory.sawTarget(context.attributes(), true, context.startMillis());
    }
    if (BasicCredentials.isBasic(context.exchange().header("authorization"))
        && (refused || memory.checksPassword(context.attributes(), false, context.startMillis()))) {
      LoginReporter reporter =
          new LoginReporter(context, response, null, LoginRequest.ofHeader(context.exchange()));
      if (refused || ResponseSampler.isSuccess(response.status())) {
        reporter.report("");
      }
    }
  }

  /** Fetching the form is no attempt, and neither is being asked for credentials. */
  private boolean isAttempt() {
    if (login.source() == Source.ANONYMOUS_CALL) {
      return false;
    }
    if (login.source() != Source.NONE && login.source() != Source.UNREADABLE) {
      return true;
    }
    if (!accounts.isEmpty()) {
      return submits() || outcome("") == LoginOutcome.FAILURE;
    }
    boolean asked = response.status() == 401 && response.header("www-authenticate") != null;
    if (asked || ResponseSampler.isSuccess(response.status())) {
      memory.sawTarget(context.attributes(), asked, nowMillis);
    }
    String type = requireNonNullElse(context.exchange().header("content-type"), "");
    return submits()
        && !type.startsWith("application/x-git")
        && (!asked || LoginRequest.isText(type));
  }

  private boolean submits() {
    return Set.of("POST", "PUT", "PATCH").contains(context.attributes().method());
  }

  private void report(String bodyStart) {
    LoginOutcome outcome = outcome(bodyStart);
    if (outcome == LoginOutcome.SUCCESS && provesNothing(bodyStart)) {
      return;
    }
    if (outcome == LoginOutcome.SUCCESS && !earnsCredit()) {
      outcome = LoginOutcome.UNKNOWN;
    }
    boolean success = outcome == LoginOutcome.SUCCESS;
    boolean repeat = memory.isRepeat(client, login, outcome, nowMillis);
    // Each success on a form forgives the failures before it. A header comes with every request.
    boolean forgives =
        success
            && accounts.size() == 1
            && login.source() != Source.HEADER
            && login.source() != Source.XML_RPC;
    if (isKnownLogin(success) && (!repeat || forgives)) {
      reportAccounts(outcome);
    }
    if (repeat) {
      return;
    }
    if (tier != null) {
      context.state().evidence().loginStatistics().count(requireNonNull(tier.name()), outcome);
      if (success) {
        FamiliarAddresses.remember(context, tier);
      }
    }
    boolean signedIn =
        success
            && (login.source() == Source.XML_RPC
                || ResponseTest.setsCookie(response, name -> true));
    if (!signedIn && response.status() != 404 && postsToLoginPath(context)) {
      EventReporter.report(
          context,
          new Event.ResponseSeen(response.status()),
          guessTraits(outcome, "*"),
          login.calls());
    }
  }

  /** With no tier to say so, a well-known path is a login for sure only if it says 401 to some. */
  private boolean isKnownLogin(boolean success) {
    if (tier != null || login.source() == Source.HEADER) {
      return true;
    }
    return memory.hasSaid401(context.attributes().target().path(), response.status(), nowMillis)
        && (success || response.status() == 401);
  }

  /** A failure counts against each account that it names, since the app may have taken any. */
  private void reportAccounts(LoginOutcome outcome) {
    int named = Math.max(1, accounts.size());
    int calls = Math.max(login.calls(), context.body().calls());
    for (int i = 0; i < named; i++) {
      String account = accounts.isEmpty() ? null : accounts.get(i);
      EventReporter.report(
          context,
          new Event.LoginAttempted(account, response.status(), outcome),
          guessTraits(outcome, requireNonNullElse(account, "")),
          Math.max(1, calls / named));
    }
  }

  /** Outside a login tier, a log's 401s may all be one device's, so each account counts once. */
  private Set<Trait> guessTraits(LoginOutcome outcome, String account) {
    boolean first =
        login.text() == null
            ? tier == null && login.source() == Source.HEADER
            : login.calls() == 1
                && outcome != LoginOutcome.SUCCESS
                && memory.isFirstGuess(client, account, nowMillis);
    return first && outcome != LoginOutcome.SUCCESS ? Set.of(Trait.FIRST_GUESS) : Set.of();
  }

  /** The tier's own tests come first. Once it has one, the usual patterns only fill the gaps. */
  private LoginOutcome outcome(String bodyStart) {
    ResponseTest failure = tier == null ? null : requireNonNull(tier.login()).failure();
    ResponseTest success = tier == null ? null : requireNonNull(tier.login()).success();
    if (failure != null && failure.holds(response, bodyStart)) {
      return LoginOutcome.FAILURE;
    }
    if (success != null && success.holds(response, bodyStart)) {
      return LoginOutcome.SUCCESS;
    }
    LoginOutcome usual =
        context.exchange().fromLog() && login.source() != Source.HEADER
            ? memory.infer(context.attributes().target().path(), response.status(), nowMillis)
            : LoginPatterns.read(context.attributes(), login, response, bodyStart);
    boolean overruled =
        usual == LoginOutcome.SUCCESS
            ? success != null && !context.exchange().fromLog()
            : failure != null && response.status() != 401;
    return overruled ? LoginOutcome.UNKNOWN : usual;
  }

  /** Whether a good answer shows neither that a password is right, nor that one was guessed at. */
  private boolean provesNothing(String bodyStart) {
    return switch (login.source()) {
      case HEADER ->
          login.passwords().isEmpty()
              || !memory.checksPassword(context.attributes(), true, nowMillis)
              || context.attributes().method().equals("OPTIONS");
      case XML_RPC -> login.passwords().isEmpty() && bodyStart.contains("</methodResponse>");
      default -> false;
    };
  }

  /** Only a request with one reading can show that one password is right for one account. */
  private boolean earnsCredit() {
    RequestAttributes request = context.attributes();
    if (request.request().fromLog()) {
      return accounts.size() <= 1 && request.target().exact() != null;
    }
    boolean inUrl =
        request.method().equals("GET")
            && !request.target().query().isEmpty()
            && !login.passwords().isEmpty();
    return accounts.size() <= 1
        && !login.isAmbiguous()
        && context.body().calls() == 1
        && login.text() != null
        && request.target().exact() != null
        && request.methods().size() == 1
        && (submits() || inUrl || login.source() == Source.HEADER)
        && !(accounts.isEmpty() && login.passwords().isEmpty())
        && (accounts.isEmpty()
            || login.passwords().isEmpty()
            || login.source() == Source.HEADER
            || !memory.contradicts(client, accounts.get(0), login.passwords().get(0), nowMillis));
  }
}
