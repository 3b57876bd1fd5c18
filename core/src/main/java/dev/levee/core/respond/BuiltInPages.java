package dev.levee.core.respond;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;

/** What a browser is shown unless the operator has a template. */
final class BuiltInPages {
  static final String HTML = "text/html; charset=utf-8";

  private static final List<Header> HEADERS =
      List.of(
          new Header("Content-Type", HTML),
          new Header(
              "Content-Security-Policy",
              "default-src 'self'; style-src 'unsafe-inline'; img-src data:"));
  private static final String FRAME = frame();

  private BuiltInPages() {}

  /** {@code tellWait} is false where the operator keeps the length of the wait from clients. */
  static Responses.Page refusal(RefusalCode code, boolean tellWait) {
    boolean waits = tellWait && (code.status() == 429 || code == RefusalCode.BLOCKED);
    String advice =
        waits
            ? " Please try again in {wait}."
            : code.status() >= 500 || code.status() == 429 ? " Please try again in a moment." : "";
    return page(
        code == RefusalCode.BLOCKED ? "Your access is paused" : code.title(),
        "<p>" + explanation(code) + advice + "</p>");
  }

  static Responses.Page challenge(RefusalCode code, boolean tellWait) {
    String why =
        code == RefusalCode.BLOCKED
            ? "This site has seen abuse from your network address, which other people may share."
            : "This site is keeping automated traffic out.";
    return page(
        "One moment, please",
        "<p>"
            + why
            + " Your browser can let you in by doing a short calculation.</p>\n{challenge}"
            + (code == RefusalCode.BLOCKED && tellWait
                ? "\n<p>Without the check, you can come back in {wait}.</p>"
                : ""));
  }

  private static String explanation(RefusalCode code) {
    return switch (code) {
      case RATE_LIMIT_EXCEEDED ->
          "This site has had more requests than it allows in a short time, from you or from others.";
      case QUOTA_EXCEEDED ->
          "The number of requests that this site allows for this period is used up.";
      case CONCURRENCY_EXCEEDED -> "This site is still working on earlier requests.";
      case BLOCKED ->
          "This site has blocked your network address or your account for a while. Someone who shares your address may be the cause.";
      case FILTERED -> "This site does not accept this request. Trying again will not help.";
      case MALICIOUS_INPUT ->
          "The address of this page contains text that is used to attack sites. Go back and try other words.";
      case CHALLENGE_REQUIRED ->
          "This site lets a browser in after a short check. Open this page in a browser that has JavaScript and cookies.";
      default ->
          code.status() >= 500
              ? "The trouble is on the site's side, not yours."
              : "This page needs access that your request does not have.";
    };
  }

  private static Responses.Page page(String heading, String text) {
    return new Responses.Page(
        HEADERS,
        Template.parse(FRAME.replace("HEADING", heading).replace("TEXT", text), Escape.MARKUP));
  }

  private static String frame() {
    try (InputStream in = requireNonNull(BuiltInPages.class.getResourceAsStream("page.html"))) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
