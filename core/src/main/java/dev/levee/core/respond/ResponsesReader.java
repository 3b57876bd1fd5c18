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

/** Reads the {@code responses} section. */
public final class ResponsesReader {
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
    return new Responses.Form(
        status,
        new ProblemBody(
            code,
            status,
            docs,
            own.optional(
                "detail", value -> value.parse(text -> Template.parse(text, Escape.PLAIN)))),
        own.optional("body", value -> body(value, own)),
        PageChoice.read(code, own, all, retryAfter),
        headers,
        retryAfter);
  }

  private static Responses.Page body(Node body, Section own) {
    String text = body.text();
    String guess =
        text.matches("(?s)\\{\\s*[\"}].*|\\[\\s*[\"{].*")
            ? "application/json"
            : text.startsWith("<") ? BuiltInPages.HTML : "text/plain; charset=utf-8";
    String type = Escape.HEADER.apply(own.get("content_type", Node::text, guess));
    return new Responses.Page(
        List.of(new Header("Content-Type", type)),
        body.check(() -> Template.parse(body.verbatim(), Escape.forType(type))));
  }
}
