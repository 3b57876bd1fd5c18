package dev.levee.sidecar.proxy;

import java.util.regex.Pattern;

/** What a browser needs of the answer to a CORS preflight, and nothing that the app protects. */
final class PreflightAnswer {
  private static final Pattern NEEDED =
      Pattern.compile(
          "access-control-.*|.*ratelimit.*|vary|allow|date|cache-control|retry-after",
          Pattern.CASE_INSENSITIVE);

  private PreflightAnswer() {}

  static HeaderList of(int status, HeaderList fields) {
    HeaderList kept = new HeaderList();
    for (int i = 0; i < fields.size(); i++) {
      if (NEEDED.matcher(fields.name(i)).matches()) {
        kept.add(fields.name(i), fields.value(i));
      }
    }
    return status == 204 || status == 304 ? kept : kept.add("Content-Length", "0");
  }
}
