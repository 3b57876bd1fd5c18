package dev.levee.core.rule;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.levee.core.client.ApiKey;
import dev.levee.core.http.HeaderName;
import dev.levee.core.http.PercentDecoder;
import dev.levee.core.http.Request;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;

/**
 * A header whose secret value skips limiting.
 *
 * @param header in lower case
 * @param digests of the secrets, so that a comparison takes the same time whatever their length
 */
public record Bypass(String header, List<String> digests) {
  static Bypass read(Node node) {
    Section bypass = node.section("header", "secret");
    List<String> digests = new ArrayList<>();
    for (Node item : bypass.required("secret", Node::items)) {
      String secret = item.optionalSecret("this secret opens nothing");
      if (secret != null && !secret.isBlank()) {
        digests.add(ApiKey.digest(secret.strip()));
      }
    }
    return new Bypass(bypass.required("header", HeaderName::read), digests);
  }

  public boolean opens(Request request) {
    String value = request.header(header);
    if (value == null) {
      return false;
    }
    byte[] presented = ApiKey.digest(PercentDecoder.utf8(value).strip()).getBytes(US_ASCII);
    boolean open = false;
    for (String digest : digests) {
      open |= MessageDigest.isEqual(presented, digest.getBytes(US_ASCII));
    }
    return open;
  }

  @Override
  public String toString() {
    return "Bypass[" + header + "]";
  }
}
