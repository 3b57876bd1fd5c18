package dev.levee.core.respond;

import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.net.URI;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the {@code responses} section. */
public final class ResponsesReader {
  private static final String HTML = "text/html; charset=utf-8";

  private static final String BUILT_IN_PAGE =
      """
      <!doctype html>
      <html lang="en">
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>{title}</title>
      <body style="font: 18px/1.5 system-ui, sans-serif; max-width: 32em; margin: 20vh auto; padding: 0 1em">
      <h1>{title}</h1>
      <p>WAIT</p>
      <p><small>If you ask for help, quote this: {code}, {client}</small></p>
      </html>
      """;

  private ResponsesReader() {}

  public static Responses read(Node node) {
    Section section =
        node.section(
            "headers",
            "custom_headers",
            "refusal_headers",
            "retry_after",
            "docs_url",
            "html",
            "html_file",
            "cors",
            "codes");
    List<HeaderStyle> styles =
        section.get(
            "headers", ResponsesReader::styles, List.of(HeaderStyle.X_RATELIMIT, HeaderStyle.IETF));
    Section codes =
        section.nested(
            "codes",
            value ->
                value.section(
                    Stream.of(RefusalCode.values())
                        .map(RefusalCode::label)
                        .toArray(String[]::new)));
    Map<RefusalCode, Responses.Form> forms = new EnumMap<>(RefusalCode.class);
    for (RefusalCode code : RefusalCode.values()) {
      forms.put(code, codes.nested(code.label(), value -> form(code, value, section)));
    }
    return new Responses(
        styles,
        section.get("custom_headers", HeaderTemplate::read, List.of()),
        forms,
        section.get("cors", Cors::read, Cors.NONE));
  }

  private static List<HeaderStyle> styles(Node node) {
    if (node.isMap()) {
      throw node.mistake(
          "expected styles, like [x_ratelimit, ietf]; put headers of your own under custom_headers");
    }
    List<HeaderStyle> styles =
        node.each(item -> item.choice(HeaderStyle.class)).stream().distinct().toList();
    if (styles.containsAll(List.of(HeaderStyle.X_RATELIMIT, HeaderStyle.X_RATELIMIT_SECONDS))
        || styles.containsAll(List.of(HeaderStyle.IETF, HeaderStyle.IETF_12))) {
      throw node.mistake("two of these styles write the same header; keep one of them");
    }
    return styles;
  }

  private static Responses.Form form(RefusalCode code, Node node, Section all) {
    Section own =
        node.section(
            "status",
            "detail",
            "body",
            "content_type",
            "headers",
            "retry_after",
            "docs_url",
            "html",
            "html_file");
    int status = own.get("status", value -> value.integer(400, 599), code.status());
    boolean retryAfter =
        own.get("retry_after", Node::flag, all.get("retry_after", Node::flag, true));
    URI docs = (own.has("docs_url") ? own : all).optional("docs_url", Node::url);
    List<HeaderTemplate> headers =
        new ArrayList<>(all.get("refusal_headers", HeaderTemplate::read, List.of()));
    headers.addAll(own.get("headers", HeaderTemplate::read, List.of()));
    if (own.has("body") && own.has("detail")) {
      own.node("detail")
          .reject("'body' replaces the whole answer; put this text in it, or remove 'body'");
    }
    boolean waits = retryAfter && (code.status() == 429 || code == RefusalCode.BLOCKED);
    return new Responses.Form(
        status,
        new ProblemBody(
            code,
            status,
            docs,
            own.optional(
                "detail", value -> value.parse(text -> Template.parse(text, Escape.PLAIN)))),
        own.optional("body", value -> body(value, own)),
        html(own.has("html") || own.has("html_file") ? own : all, waits),
        headers,
        retryAfter);
  }

  private static Responses.Page body(Node body, Section own) {
    String text = body.text();
    String guess =
        text.matches("(?s)\\{\\s*[\"}].*|\\[\\s*[\"{].*")
            ? "application/json"
            : text.startsWith("<") ? HTML : "text/plain; charset=utf-8";
    return page(
        body, body.verbatim(), Escape.HEADER.apply(own.get("content_type", Node::text, guess)));
  }

  private static Responses.@Nullable Page html(Section section, boolean waits) {
    if (section.has("html_file")) {
      return section.optional("html_file", file -> page(file, file.fileText(), HTML));
    }
    Node html = section.node("html");
    if (html.isText() && html.text().contains("<")) {
      return html.attempt(inline -> page(inline, inline.verbatim(), HTML));
    }
    return section.get("html", Node::flag, false)
        ? page(
            html,
            BUILT_IN_PAGE.replace(
                "WAIT", waits ? "Please try again in {retry_after} seconds." : ""),
            HTML)
        : null;
  }

  private static Responses.Page page(Node where, String text, String type) {
    return new Responses.Page(
        new Header("Content-Type", type),
        where.check(() -> Template.parse(text, Escape.forType(type))));
  }
}
