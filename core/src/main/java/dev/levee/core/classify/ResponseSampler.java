package dev.levee.core.classify;

import dev.levee.core.http.Response;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.units.Units;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Picks the answers that the detector should hear of, and says what each shows. Thread-safe.
 *
 * <p>Misses alone make a crawler on a rebuilt site look like a scanner. What tells them apart is
 * that the crawler also gets pages, so the first pages after a miss are reported too.
 */
public final class ResponseSampler {
  private static final int PAGES_AFTER_A_MISS = 2;
  private static final int MULTI_STATUS = 207;

  private final RequestTraits requests;
  private final SiteProfile site = new SiteProfile();
  private final RecentCounts pagesOwed = new RecentCounts(14, Units.HOUR);
  private final RecentCounts webDavClients = new RecentCounts(11, Units.DAY);

  public ResponseSampler(RequestTraits requests) {
    this.requests = requests;
  }

  public static boolean isSuccess(int status) {
    return (status >= 200 && status < 300) || status == 304;
  }

  /** The traits to report the app's answer with, or null if it is no evidence either way. */
  public @Nullable Set<Trait> sample(RequestAttributes request, Response response, long nowMillis) {
    PathClass path = requests.pathOf(request);
    Set<Trait> traits =
        isSuccess(response.status())
            ? success(request, path, response, nowMillis)
            : miss(request, path, response, nowMillis);
    return withAttackSigns(request, traits);
  }

  /** The same for a request that Levee refused itself, so that adding a rule hides no probe. */
  public @Nullable Set<Trait> sampleRefused(RequestAttributes request, long nowMillis) {
    PathClass path = requests.pathOf(request);
    boolean probe = path.probed() && !isUsersFile(request, path, nowMillis);
    return withAttackSigns(request, probe ? traitsOf(request, path, nowMillis) : null);
  }

  private @Nullable Set<Trait> withAttackSigns(
      RequestAttributes request, @Nullable Set<Trait> traits) {
    boolean exploit = requests.holdsExploit(request.target());
    boolean scanner = requests.agentOf(request) == UserAgent.SCANNER;
    if (!exploit && !scanner) {
      return traits;
    }
    Set<Trait> all = traits != null ? traits : EnumSet.noneOf(Trait.class);
    all.remove(Trait.SERVED);
    if (exploit) {
      all.add(Trait.EXPLOIT);
    }
    if (scanner) {
      all.add(Trait.SCANNER_AGENT);
    }
    return all;
  }

  private @Nullable Set<Trait> success(
      RequestAttributes request, PathClass path, Response response, long nowMillis) {
    String text = request.target().path();
    String type = response.header("content-type");
    boolean html = type != null && type.regionMatches(true, 0, "text/html", 0, 9);
    boolean catchAll =
        (html || type == null || path.probed()) && site.isCatchAll(text, response, nowMillis);
    long client = RequestTraits.clientKey(request);
    requests.saw(request, true, nowMillis);
    if (response.status() == MULTI_STATUS) {
      webDavClients.set(client, 1, nowMillis);
    }
    if (path.probed()) {
      // The app did not serve a file of this name if it gave its usual page, or any page near the
      // top.
      boolean notAFile =
          path.nested()
              ? catchAll && (html || type == null)
              : catchAll || html || (type == null && response.header("content-length") == null);
      boolean exposed = path.depth() == 0 && !RequestTraits.hasCredentials(request);
      if ((notAFile || exposed)
          && asksForContent(request)
          && !webDavClients.has(client, nowMillis)) {
        Set<Trait> traits = traitsOf(request, path, nowMillis);
        if (catchAll) {
          traits.add(Trait.CATCH_ALL);
        }
        return traits;
      }
      return null;
    }
    site.served(text, nowMillis);
    int owed = pagesOwed.get(client, nowMillis);
    if (owed == 0 || (catchAll && html) || !earnsCredit(request, path)) {
      return null;
    }
    pagesOwed.set(client, owed - 1, nowMillis);
    return EnumSet.of(Trait.SERVED);
  }

  /**
   * An app answers OPTIONS for any path, and a path with two readings may be one page under many
   * names.
   */
  private static boolean earnsCredit(RequestAttributes request, PathClass path) {
    return !request.method().equals("OPTIONS")
        && !(path.kind() == PathKind.LOGIN && request.method().equals("POST"))
        && request.target().exact() != null;
  }

  private static boolean asksForContent(RequestAttributes request) {
    return switch (request.method()) {
      case "GET", "HEAD", "POST" -> true;
      default -> false;
    };
  }

  private @Nullable Set<Trait> miss(
      RequestAttributes request, PathClass path, Response response, long nowMillis) {
    int status = response.status();
    boolean missing = status == 404 || Redirect.isRedirect(status);
    boolean suspicious =
        switch (path.kind()) {
          case SECRET -> true;
          case TOOL -> status < 500;
          case ASSET -> false;
          case LOGIN, CONTENT, OTHER -> missing;
        };
    boolean challenged = status == 401 && request.request().header("authorization") == null;
    // Many clients send their credentials only after a 401, on every request.
    if (!suspicious
        || isUsersFile(request, path, nowMillis)
        || (challenged && requests.wasSignedIn(request, nowMillis))) {
      return null;
    }
    Set<Trait> traits = traitsOf(request, path, nowMillis);
    Redirect redirect = Redirect.of(response, request.target());
    if (redirect != null && (redirect.toSignIn() || redirect.leavesPath(request.target().path()))) {
      traits.add(Trait.SIGN_IN_REDIRECT);
    }
    if (challenged) {
      traits.add(Trait.AUTH_CHALLENGE);
    }
    if (missing) {
      pagesOwed.set(RequestTraits.clientKey(request), PAGES_AFTER_A_MISS, nowMillis);
    }
    requests.saw(request, false, nowMillis);
    return traits;
  }

  /**
   * Whether the name is that of a file in a share or a repository that the app is known to serve.
   */
  private boolean isUsersFile(RequestAttributes request, PathClass path, long nowMillis) {
    return (webDavClients.has(RequestTraits.clientKey(request), nowMillis)
            && !asksForContent(request))
        || (path.nested() && site.servesFolderOf(request.target().path(), nowMillis));
  }

  private Set<Trait> traitsOf(RequestAttributes request, PathClass path, long nowMillis) {
    Set<Trait> traits = EnumSet.noneOf(Trait.class);
    if (RequestTraits.isWebDav(request)) {
      traits.add(Trait.EXISTENCE_CHECK);
    }
    if (requests.isPackageClient(request)
        || webDavClients.has(RequestTraits.clientKey(request), nowMillis)
        || (!path.probed()
            && !path.script()
            && site.servesFolderOf(request.target().path(), nowMillis))) {
      traits.add(Trait.LOOKUP);
    }
    if (path.nested()) {
      traits.add(Trait.NESTED);
    }
    if (path.script()) {
      traits.add(Trait.SCRIPT);
    }
    if (path.wordList()) {
      traits.add(Trait.WORD_LIST);
    }
    return traits;
  }
}
