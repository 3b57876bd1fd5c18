package dev.levee.core.client;

import dev.levee.core.http.FormFields;
import dev.levee.core.http.Request;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Finds every token in a request, so that junk beside a valid one cannot hide it. */
final class PresentedTokens {
  private static final Pattern SEPARATORS = Pattern.compile("[\\s,;=\"]+");

  private PresentedTokens() {}

  /**
   * Each text that may be a token, and whether an app is likely to take it for the client's. That
   * is not so of a password, or of a stale cookie that comes after the token in use.
   */
  static Map<String, Boolean> find(Request request, JwtConfig jwt, List<String> headerNames) {
    Map<String, Boolean> found = new LinkedHashMap<>();
    for (String name : headerNames) {
      if (request.header(name) != null) {
        request.headers(name).forEach(line -> add(line, true, found));
      }
    }
    if (jwt.cookie() != null) {
      for (String value : FormFields.cookies(request, jwt.cookie())) {
        add(value, found.isEmpty(), found);
      }
    }
    return found;
  }

  private static void add(String line, boolean inUse, Map<String, Boolean> found) {
    String whole = ClientResolver.credential(line);
    if (whole == null) {
      return;
    }
    if (isOneWord(whole)) {
      found.merge(whole, inUse, Boolean::logicalOr);
      return;
    }
    for (String word : SEPARATORS.split(whole, -1)) {
      if (word.indexOf('.') < word.lastIndexOf('.')) {
        found.merge(word, inUse && word.startsWith("ey"), Boolean::logicalOr);
      }
    }
  }

  private static boolean isOneWord(String text) {
    return text.indexOf(' ') < 0
        && text.indexOf('\t') < 0
        && text.indexOf(',') < 0
        && text.indexOf(';') < 0
        && text.indexOf('"') < 0;
  }
}
