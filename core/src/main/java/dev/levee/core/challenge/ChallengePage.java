package dev.levee.core.challenge;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.levee.core.client.KeyedHash;
import dev.levee.core.http.Request;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.regex.Pattern;

/**
 * The part of a page that runs a challenge, and its script.
 *
 * <p>The page is the answer to the URL that was asked for, and reloads itself when it has a pass.
 * So there is no return address that anyone could point at another site.
 */
public final class ChallengePage {
  /** Levee's own routes are this path and all below it. */
  public static final String ROOT = "/.levee";

  public static final String SCRIPT_PATH = ROOT + "/challenge.js";
  public static final String PASS_PATH = ROOT + "/pass";

  /** A file of its own keeps the page small, which is what a flood of challenges costs. */
  public static final String SCRIPT = resource("challenge.js");

  private static final String AFTER_ATTRIBUTES =
      "><p role=\"status\">This check needs JavaScript and cookies. If nothing happens, allow both"
          + " for this site and reload the page.</p>"
          + "<noscript><p><b>JavaScript is switched off in your browser.</b></p></noscript></div>"
          + "<script src=\""
          + SCRIPT_PATH
          + "?"
          + KeyedHash.sha256(SCRIPT.getBytes(UTF_8)).substring(0, 8)
          + "\"></script>";
  private static final String FORM_NOTE =
      "<p id=\"levee-form\"><b>Your form has not been sent yet.</b></p>";
  private static final Pattern ORIGIN = Pattern.compile("https?://[\\w.:\\[\\]-]{1,300}");

  private ChallengePage() {}

  /** HTML that is safe to put into a page as it is. */
  public static String markup(String ticket, Request request) {
    String start = "<div id=\"levee-challenge\" data-ticket=\"" + ticket + "\"";
    return request.method().equals("GET") || request.method().equals("HEAD")
        ? start + AFTER_ATTRIBUTES
        : FORM_NOTE + start + " data-form-from=\"" + sender(request) + "\"" + AFTER_ATTRIBUTES;
  }

  /**
   * Where a form came from. The script resends only this site's own: a reload would make another
   * site's form look like one of them, and get it past the app's defences against forged requests.
   */
  private static String sender(Request request) {
    String site = request.header("sec-fetch-site");
    if (site != null) {
      return site.equals("same-origin") ? site : "elsewhere";
    }
    String origin = request.header("origin");
    return origin != null && ORIGIN.matcher(origin).matches() ? origin : "elsewhere";
  }

  private static String resource(String name) {
    try (InputStream in = requireNonNull(ChallengePage.class.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
