package dev.levee.core.respond;

import dev.levee.core.http.Header;
import dev.levee.core.http.Request;
import dev.levee.core.match.PathPattern;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The origins whose scripts may read Levee's refusals. The app's own answers stay its business.
 *
 * @param origins in lower case; {@code *} stands for any, and {@code https://*.example.com} for
 *     subdomains
 */
record Cors(List<String> origins, boolean credentials) {
  static final Cors NONE = new Cors(List.of(), false);

  static Cors read(Node node) {
    if (!node.isMap()) {
      return new Cors(node.each(Cors::origin), false);
    }
    Section section = node.section("origins", "credentials");
    boolean credentials = section.get("credentials", Node::flag, false);
    Cors cors = new Cors(section.required("origins", list -> list.each(Cors::origin)), credentials);
    if (credentials && cors.origins.contains("*")) {
      throw node.mistake("credentials cannot be allowed for every origin; list the origins");
    }
    return cors;
  }

  private static String origin(Node node) {
    String origin = node.text().toLowerCase(Locale.ROOT).replaceFirst("/$", "");
    if (!origin.matches("\\*|[a-z][a-z0-9+.-]*://(\\*\\.)?[\\w.:\\[\\]-]+")) {
      throw node.mistake(
          "'" + node.text() + "' is not an origin; write it like https://app.example.com");
    }
    return origin;
  }

  /** The request's origin, if it is one of ours. */
  @Nullable String allowed(Request request) {
    String origin = origins.isEmpty() ? null : request.header("origin");
    if (origin == null || !origin.matches("[\\w+.:/\\[\\]-]{1,300}")) {
      return null;
    }
    String lower = origin.toLowerCase(Locale.ROOT);
    return origins.stream().anyMatch(pattern -> PathPattern.glob(pattern, lower)) ? origin : null;
  }

  /** Lets the origin read a refusal, with all the headers that it has so far. */
  void expose(String origin, List<Header> headers) {
    headers.add(
        new Header(
            "Access-Control-Expose-Headers",
            headers.stream().map(Header::name).collect(Collectors.joining(", "))));
    allow(origin, headers);
  }

  /** A browser hides a refused preflight from the script, so it passes and the call is refused. */
  List<Header> passPreflight(String origin, Request request) {
    List<Header> headers = new ArrayList<>();
    allow(origin, headers);
    headers.add(
        new Header("Access-Control-Allow-Methods", echo(request, "access-control-request-method")));
    headers.add(
        new Header(
            "Access-Control-Allow-Headers", echo(request, "access-control-request-headers")));
    headers.add(new Header("Access-Control-Max-Age", "0"));
    return headers;
  }

  private void allow(String origin, List<Header> headers) {
    headers.add(new Header("Access-Control-Allow-Origin", origin));
    headers.add(new Header("Vary", "Origin"));
    if (credentials) {
      headers.add(new Header("Access-Control-Allow-Credentials", "true"));
    }
  }

  private static String echo(Request request, String name) {
    return Escape.HEADER.apply(String.join(", ", request.headers(name)));
  }
}
