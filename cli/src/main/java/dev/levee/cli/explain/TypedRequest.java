package dev.levee.cli.explain;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.http.Header;
import dev.levee.core.http.Request;
import dev.levee.core.net.Address;
import dev.levee.runtime.Failure;
import java.net.URL;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A request as it is typed on the command line. */
record TypedRequest(String method, String target, Address peer, List<Header> lines)
    implements Request {
  private static final Pattern URL = Pattern.compile("(?i)(?:https?://)?([^/?#\\s]*)([/?]\\S*)?");

  static TypedRequest of(String method, String url, String ip, List<String> headers) {
    Matcher parts = URL.matcher(url);
    if (!method.matches("[A-Za-z_-]+") || !parts.matches()) {
      throw Failure.usage(
          "that is not a method and a URL; write them like POST /login or GET https://example.com/a?b=1");
    }
    Address peer = Address.parseHop(ip, 0, ip.length());
    if (peer == null) {
      throw Failure.usage("--ip '" + ip + "' is not an address; write it like 203.0.113.7");
    }
    List<Header> lines = new ArrayList<>();
    for (String line : headers) {
      int colon = line.indexOf(':');
      if (colon < 1) {
        throw Failure.usage("a header has no name and colon; write it like -H 'X-Api-Key: value'");
      }
      lines.add(
          new Header(
              line.substring(0, colon).strip().toLowerCase(Locale.ROOT),
              asSent(line.substring(colon + 1).strip())));
    }
    if (!parts.group(1).isEmpty() && lines.stream().noneMatch(line -> line.name().equals("host"))) {
      lines.add(new Header("host", parts.group(1)));
    }
    String target = requireNonNullElse(parts.group(2), "/");
    return new TypedRequest(
        method.toUpperCase(Locale.ROOT),
        asSent(target.startsWith("?") ? "/" + target : target),
        peer,
        lines);
  }

  private static String asSent(String text) {
    return new String(text.getBytes(UTF_8), ISO_8859_1);
  }

  @Override
  public @Nullable String header(String name) {
    return headers(name).stream().findFirst().orElse(null);
  }

  @Override
  public List<String> headers(String name) {
    return lines.stream().filter(line -> line.name().equals(name)).map(Header::value).toList();
  }
}
