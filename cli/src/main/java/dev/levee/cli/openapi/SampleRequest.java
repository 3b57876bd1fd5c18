package dev.levee.cli.openapi;

import dev.levee.core.client.Client;
import dev.levee.core.http.Request;
import dev.levee.core.http.RequestTarget;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.net.Address;
import dev.levee.core.respond.ResponseContext;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A bare request for an operation, on which conditions and responses can be tried. */
record SampleRequest(String method, String target) implements Request, ResponseContext {
  /** Digits, since most patterns for an id take them. */
  private static final String PARAMETER_VALUE = "90210";

  static SampleRequest of(String method, String template) {
    String path = ApiOperation.PARAMETER.matcher(template).replaceAll(PARAMETER_VALUE);
    return new SampleRequest(
        method, new String(path.getBytes(StandardCharsets.UTF_8), StandardCharsets.ISO_8859_1));
  }

  @Override
  public RequestAttributes attributes() {
    Client anonymous = new Client(peer(), peer().toString(), false, null, null, null);
    return new RequestAttributes(
        this, RequestTarget.parse(target), anonymous, List.of(method), null);
  }

  @Override
  public String tierName() {
    return "tier";
  }

  @Override
  public Address peer() {
    return Address.LOOPBACK;
  }

  @Override
  public @Nullable String header(String name) {
    return null;
  }

  @Override
  public List<String> headers(String name) {
    return List.of();
  }
}
