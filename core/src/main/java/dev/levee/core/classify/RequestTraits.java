package dev.levee.core.classify;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.challenge.PassCookie;
import dev.levee.core.classify.Signatures.Topic;
import dev.levee.core.http.PercentDecoder;
import dev.levee.core.http.Request;
import dev.levee.core.http.RequestTarget;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.units.Units;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/**
 * Finds the traits that a request has whatever its answer, and remembers what that takes.
 * Thread-safe.
 */
public final class RequestTraits {
  private static final Set<String> WEBDAV_METHODS =
      Set.of(
          "PROPFIND",
          "PROPPATCH",
          "MKCOL",
          "MKCALENDAR",
          "REPORT",
          "LOCK",
          "UNLOCK",
          "COPY",
          "MOVE");
  private static final List<String> CREDENTIAL_HEADERS =
      List.of("authorization", "x-api-key", "x-auth-token", "private-token");

  /** A person who reloads a page a few times is not yet ignoring its refusals. */
  private static final int RELOADS = 4;

  /** Refusals of no more paths than this are those of one endpoint or a few. */
  private static final int FEW_PATHS = 3;

  private final Signatures signatures;
  private final PathClassifier paths;
  private final TextCache<UserAgent> agents;
  private final TextCache<Boolean> exploitTexts = new TextCache<>(this::holdsExploit);
  private final TextCache<String> masks =
      new TextCache<>(path -> PathMask.mask(RequestTarget.parse(path), Map.of()));
  private final RecentCounts signedIn = new RecentCounts(15, Units.DAY);
  private final RecentCounts refusals = new RecentCounts(14, Units.MINUTE);
  private final UntrustedProxies proxies = new UntrustedProxies();

  public RequestTraits(Signatures signatures) {
    this.signatures = signatures;
    this.paths = new PathClassifier(signatures);
    this.agents = new TextCache<>(agent -> UserAgent.of(agent, signatures));
  }

  /** The class of the likeliest reading, unless another reading is a secret. */
  public PathClass pathOf(RequestAttributes request) {
    RequestTarget target = request.target();
    PathClass likeliest = paths.of(target.path());
    if (likeliest.probed() || target.rawPath().indexOf('%') < 0) {
      return likeliest;
    }
    return target.readings().stream()
        .map(reading -> paths.of(reading.text()))
        .filter(other -> other.kind() == PathKind.SECRET)
        .findFirst()
        .orElse(likeliest);
  }

  /** The path as {@link PathMask} shows it. A flood repeats its paths, so the result is kept. */
  public String masked(RequestTarget target, Map<String, String> parameters) {
    return parameters.isEmpty() ? masks.get(target.rawPath()) : PathMask.mask(target, parameters);
  }

  /** What tells of the sender: its browser, its credentials, a proxy in between. */
  public Set<Trait> of(RequestAttributes attributes, long nowMillis) {
    Set<Trait> traits = EnumSet.noneOf(Trait.class);
    UserAgent agent = agentOf(attributes);
    Trait origin = BrowserHints.origin(attributes.request(), attributes.target().path(), agent);
    if (agent == UserAgent.CRAWLER || origin != null) {
      traits.add(origin != null ? origin : Trait.CRAWLER);
    }
    if (hasCredentials(attributes) && wasSignedIn(attributes, nowMillis)) {
      traits.add(Trait.SIGNED_IN);
    }
    Trait proxy = proxies.traitOf(attributes, nowMillis);
    if (proxy != null) {
      traits.add(proxy);
    }
    return traits;
  }

  /**
   * Notes a refusal by a limit, and says whether it is one of a page's many requests rather than a
   * retry.
   */
  public Set<Trait> ofRefusal(RequestAttributes attributes, long nowMillis) {
    RequestTarget target = attributes.target();
    boolean part =
        BrowserHints.wantsPagePart(attributes.request())
            || pathOf(attributes).kind() == PathKind.ASSET;
    long key = RecentCounts.key(clientKey(attributes), target.path());
    // Images are often named by the query. A flood of one endpoint varies its query too, so only
    // a part of a page is told apart by it.
    if (part || attributes.request().header("referer") != null) {
      key = attributes.method().equals("GET") ? RecentCounts.key(key, target.query()) : key;
    }
    int tries = refusals.add(key, 1, nowMillis);
    int refusedPaths = refusals.add(clientKey(attributes), tries == 1 ? 1 : 0, nowMillis);
    if (tries > RELOADS || refusedPaths <= FEW_PATHS) {
      return Set.of();
    }
    return part ? Set.of(Trait.NOT_RETRIED, Trait.PAGE_PART) : Set.of(Trait.NOT_RETRIED);
  }

  public List<SetupWarning> warnings(long sinceMillis) {
    return proxies.warnings(sinceMillis);
  }

  /** Takes an answer that was a success, or a miss. */
  void saw(RequestAttributes attributes, boolean served, long nowMillis) {
    if (served && hasCredentials(attributes)) {
      signedIn.set(clientKey(attributes), 1, nowMillis);
    }
    proxies.saw(attributes, served, nowMillis);
  }

  boolean wasSignedIn(RequestAttributes attributes, long nowMillis) {
    return signedIn.has(clientKey(attributes), nowMillis);
  }

  UserAgent agentOf(RequestAttributes attributes) {
    String agent = attributes.request().header("user-agent");
    return agent == null ? UserAgent.OTHER : agents.get(agent);
  }

  /** Package clients ask for a media type of their own, whatever they call themselves. */
  boolean isPackageClient(RequestAttributes attributes) {
    return agentOf(attributes) == UserAgent.PACKAGE_CLIENT
        || requireNonNullElse(attributes.request().header("accept"), "")
            .startsWith("application/vnd.");
  }

  boolean holdsExploit(RequestTarget target) {
    return exploitTexts.get(target.rawPath())
        || (!target.query().isEmpty() && exploitTexts.get(target.query()));
  }

  private boolean holdsExploit(String encoded) {
    String text = PercentDecoder.decode(PercentDecoder.decode(encoded)).toLowerCase(Locale.ROOT);
    Signatures.Entries exploits = signatures.get(Topic.EXPLOIT);
    return exploits.foundIn(text)
        || (text.indexOf('+') >= 0 && exploits.foundIn(text.replace('+', ' ')));
  }

  static boolean isWebDav(RequestAttributes attributes) {
    return WEBDAV_METHODS.contains(attributes.method());
  }

  static long clientKey(RequestAttributes attributes) {
    return RecentCounts.key(0, attributes.client().id());
  }

  static boolean hasCredentials(RequestAttributes attributes) {
    for (int i = 0; i < CREDENTIAL_HEADERS.size(); i++) {
      if (attributes.request().header(CREDENTIAL_HEADERS.get(i)) != null) {
        return true;
      }
    }
    return hasAppCookie(attributes.request()) || attributes.client().verified();
  }

  /** A pass is no credential: the app never sees it, and a scanner can earn one. */
  private static boolean hasAppCookie(Request request) {
    if (request.header("cookie") != null) {
      for (String line : request.headers("cookie")) {
        if (!PassCookie.removeFrom(line).isEmpty()) {
          return true;
        }
      }
    }
    return false;
  }
}
