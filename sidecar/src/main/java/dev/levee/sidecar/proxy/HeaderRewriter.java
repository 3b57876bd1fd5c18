package dev.levee.sidecar.proxy;

import static io.netty.util.AsciiString.contentEqualsIgnoreCase;

import dev.levee.core.challenge.PassCookie;
import dev.levee.core.verdict.Verdict;
import dev.levee.sidecar.upstream.UpstreamServer;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What the app sees of a request's headers, and the client of a response's. */
final class HeaderRewriter {
  private static final AsciiString FORWARDED_FOR = AsciiString.cached("X-Forwarded-For");
  private static final AsciiString FORWARDED_PROTO = AsciiString.cached("X-Forwarded-Proto");
  private static final AsciiString REAL_IP = AsciiString.cached("X-Real-IP");

  /** Other headers in which frameworks look for the client's address. */
  private static final List<String> ADDRESS_HEADERS =
      List.of(
          "forwarded",
          "forwarded-for",
          "x-forwarded",
          "x-real-ip",
          "x-client-ip",
          "client-ip",
          "true-client-ip",
          "cf-connecting-ip",
          "x-cluster-client-ip");

  private HeaderRewriter() {}

  static HeaderList request(
      HttpHeaders headers, Peer peer, Verdict.Admitted verdict, UpstreamServer app) {
    HeaderList fields = new HeaderList();
    if (!headers.contains(HttpHeaderNames.HOST)) {
      fields.add("Host", app.authority());
    }
    HopHeaders hop = HopHeaders.of(headers);
    boolean trusted = verdict.trustedPeer();
    String chain = null;
    boolean hasProto = false;
    for (var lines = headers.iteratorCharSequence(); lines.hasNext(); ) {
      Map.Entry<CharSequence, CharSequence> line = lines.next();
      CharSequence name = line.getKey();
      if (trusted && contentEqualsIgnoreCase(name, FORWARDED_FOR)) {
        chain = chain == null ? line.getValue().toString() : chain + ", " + line.getValue();
      } else if (!hop.contains(name) && passes(name, verdict) && !isContinue(line)) {
        hasProto |= contentEqualsIgnoreCase(name, FORWARDED_PROTO);
        addWithoutPass(fields, name, line.getValue());
      }
    }
    fields.add(
        FORWARDED_FOR, chain == null || chain.isEmpty() ? peer.text() : chain + ", " + peer.text());
    fields.add(
        REAL_IP,
        verdict.address().equals(peer.address()) ? peer.text() : verdict.address().toString());
    if (!hasProto) {
      fields.add(FORWARDED_PROTO, peer.tls() ? "https" : "http");
    }
    if (headers.containsValue(HttpHeaderNames.TE, HttpHeaderValues.TRAILERS, true)) {
      fields.add(HttpHeaderNames.TE, HttpHeaderValues.TRAILERS);
    }
    return fields;
  }

  private static void addWithoutPass(HeaderList fields, CharSequence name, CharSequence value) {
    if (!contentEqualsIgnoreCase(name, HttpHeaderNames.COOKIE)) {
      fields.add(name, value);
      return;
    }
    String cookies = PassCookie.removeFrom(value.toString());
    if (!cookies.isEmpty()) {
      fields.add(name, cookies);
    }
  }

  /** Some servers merge trailers into the headers, so the same lines are withheld. */
  static @Nullable HeaderList requestTrailers(HttpHeaders trailers, Verdict.Admitted verdict) {
    return trailers(trailers, name -> passes(name, verdict) && !namesAddress(name));
  }

  /** Adds the app's lines to Levee's own, which win where both have a name. */
  static HeaderList response(HttpHeaders headers, HeaderList own) {
    HopHeaders hop = HopHeaders.of(headers);
    int ownLines = own.size();
    for (var lines = headers.iteratorCharSequence(); lines.hasNext(); ) {
      Map.Entry<CharSequence, CharSequence> line = lines.next();
      CharSequence name = line.getKey();
      if (!hop.contains(name)
          && (!own.has(name, ownLines) || contentEqualsIgnoreCase(name, HttpHeaderNames.VARY))) {
        own.add(name, line.getValue());
      }
    }
    return own;
  }

  static @Nullable HeaderList responseTrailers(HttpHeaders trailers) {
    return trailers(trailers, name -> true);
  }

  private static @Nullable HeaderList trailers(
      HttpHeaders trailers, Predicate<CharSequence> passes) {
    if (trailers.isEmpty()) {
      return null;
    }
    HeaderList fields = new HeaderList();
    HopHeaders hop = HopHeaders.of(trailers);
    for (Map.Entry<String, String> line : trailers) {
      if (!hop.contains(line.getKey()) && passes.test(line.getKey())) {
        fields.add(line.getKey(), line.getValue());
      }
    }
    return fields;
  }

  /** Levee answers this itself, since many apps ignore it and leave the client waiting. */
  private static boolean isContinue(Map.Entry<CharSequence, CharSequence> line) {
    return contentEqualsIgnoreCase(line.getKey(), HttpHeaderNames.EXPECT)
        && contentEqualsIgnoreCase(line.getValue(), HttpHeaderValues.CONTINUE);
  }

  private static boolean passes(CharSequence name, Verdict.Admitted verdict) {
    List<String> hidden = verdict.hiddenHeaders();
    for (int i = 0; i < hidden.size(); i++) {
      if (is(name, hidden.get(i))) {
        return false;
      }
    }
    return verdict.trustedPeer()
        ? !is(name, "x-real-ip") && !is(name, "x-forwarded-for")
        : !namesAddress(name);
  }

  private static boolean namesAddress(CharSequence name) {
    for (int i = 0; i < ADDRESS_HEADERS.size(); i++) {
      if (is(name, ADDRESS_HEADERS.get(i))) {
        return true;
      }
    }
    return startsWith(name, "x-forwarded-");
  }

  private static boolean is(CharSequence name, String lowerCase) {
    return name.length() == lowerCase.length() && startsWith(name, lowerCase);
  }

  /** An underscore counts as a dash, as it does for CGI, WSGI and PHP. */
  private static boolean startsWith(CharSequence name, String lowerCase) {
    if (name.length() < lowerCase.length()) {
      return false;
    }
    for (int i = 0; i < lowerCase.length(); i++) {
      char c = AsciiString.toLowerCase(name.charAt(i));
      if (c != lowerCase.charAt(i) && (c != '_' || lowerCase.charAt(i) != '-')) {
        return false;
      }
    }
    return true;
  }
}
