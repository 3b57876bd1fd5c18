package dev.levee.sidecar.warmup;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A mix of what browsers and programs send, from the address range that is reserved for benchmarks.
 * A quarter of it comes from a few clients that flood.
 */
final class SampleRequests {
  /** How the addresses of the clients that flood begin. */
  static final String FLOODING = "198.19.";

  private static final int FLOODING_CLIENTS = 200;
  private static final int ORDINARY_CLIENTS = 4096;
  private static final List<String> BROWSER =
      List.of(
          "User-Agent", "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0",
          "Accept", "text/html,application/xhtml+xml,*/*;q=0.8",
          "Accept-Encoding", "gzip, br",
          "Referer", "http://warm-up.invalid/",
          "Sec-Fetch-Site", "same-origin",
          "Cookie", "session=0");

  /**
   * @param headers names and values in turn
   */
  record Sample(String method, String target, List<String> headers, String body) {}

  private final SplittableRandom random = new SplittableRandom(1);
  private final List<String> tokens;

  SampleRequests(List<String> tokens) {
    this.tokens = tokens;
  }

  Sample next() {
    List<String> headers = new ArrayList<>(List.of("X-Forwarded-For", address()));
    if (random.nextInt(4) == 0) {
      headers.addAll(BROWSER);
    }
    if (!tokens.isEmpty() && random.nextBoolean()) {
      headers.addAll(
          List.of("Authorization", "Bearer " + tokens.get(random.nextInt(tokens.size()))));
    }
    return switch (random.nextInt(32)) {
      case 0 -> new Sample("GET", "/missing/" + random.nextInt(100), headers, "");
      case 1, 2 -> new Sample("GET", "/static/app.js?v=" + random.nextInt(100), headers, "");
      case 3, 4 -> {
        headers.addAll(List.of("Content-Type", "application/json", "Content-Length", "2"));
        yield new Sample("POST", "/items", headers, "{}");
      }
      default -> new Sample("GET", "/items/" + random.nextInt(4), headers, "");
    };
  }

  private String address() {
    if (random.nextInt(4) == 0) {
      return FLOODING + "0." + random.nextInt(FLOODING_CLIENTS);
    }
    int client = random.nextInt(ORDINARY_CLIENTS);
    return "198.18." + client / 256 + "." + client % 256;
  }
}
