package dev.levee.core.respond;

import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Request;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The pages that browsers get for one code.
 *
 * @param plain null if they get what programs get
 * @param challenge null if they are offered none
 * @param written whether the config asks for pages. Then an {@code Accept} that starts with HTML is
 *     enough to get the plain one
 */
record PageChoice(
    Responses.@Nullable Page plain, Responses.@Nullable Page challenge, boolean written) {
  private static final String CHALLENGE = "{challenge}";

  /** Takes the code's own section and the {@code responses} section. */
  static PageChoice read(RefusalCode code, Section own, Section all, boolean tellWait) {
    Section section = own.has("html") || own.has("html_file") ? own : all;
    boolean fromFile = section.has("html_file");
    Node html = section.node(fromFile ? "html_file" : "html");
    if (fromFile || (html.isText() && html.text().contains("<"))) {
      PageChoice choice =
          html.attempt(node -> templates(node, fromFile ? node.fileText() : node.verbatim()));
      return choice != null ? choice : new PageChoice(null, null, true);
    }
    boolean written = section.has("html");
    boolean wanted = section.get("html", Node::flag, true);
    // A rule with action: challenge asks for its page, as no browser could pass it without one.
    boolean challenges =
        code == RefusalCode.BLOCKED
            ? wanted
            : code == RefusalCode.CHALLENGE_REQUIRED && (wanted || !own.has("html"));
    return new PageChoice(
        wanted && (written || !own.has("body")) ? BuiltInPages.refusal(code, tellWait) : null,
        challenges ? BuiltInPages.challenge(code, tellWait) : null,
        written);
  }

  /** A template that has no place for the challenge gets it at the end of its body. */
  private static PageChoice templates(Node where, String text) {
    String withChallenge =
        text.contains(CHALLENGE) ? text : text.replaceFirst("(?i)(?=</body\\s*>)|\\z", CHALLENGE);
    return new PageChoice(template(where, text), template(where, withChallenge), true);
  }

  private static Responses.Page template(Node where, String text) {
    return new Responses.Page(
        List.of(new Header("Content-Type", BuiltInPages.HTML)),
        where.check(() -> Template.parse(text, Escape.MARKUP)));
  }

  Responses.@Nullable Page plainFor(Request request) {
    String accept = plain == null ? null : request.header("accept");
    return accept != null
            && (isNavigation(request)
                || (written && accept.regionMatches(true, 0, "text/html", 0, 9)))
        ? plain
        : null;
  }

  boolean challenges(Request request) {
    return challenge != null && isNavigation(request);
  }

  /**
   * Whether a browser is loading a page. Some HTTP libraries name HTML in {@code Accept} too.
   * Browsers send {@code Sec-Fetch-Mode} only over HTTPS, and the other header on any navigation.
   */
  private static boolean isNavigation(Request request) {
    String accept = request.header("accept");
    return accept != null
        && (request.header("upgrade-insecure-requests") != null
            || "navigate".equals(request.header("sec-fetch-mode")))
        && accept.toLowerCase(Locale.ROOT).contains("text/html");
  }
}
