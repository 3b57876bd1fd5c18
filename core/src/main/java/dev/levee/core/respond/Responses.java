package dev.levee.core.respond;

import static java.util.Objects.requireNonNull;

import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.http.Request;
import dev.levee.core.http.Response;
import dev.levee.core.units.Units;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The {@code responses} section at work. Every refusal becomes HTTP here. */
public final class Responses {
  private static final Header NO_STORE = new Header("Cache-Control", "no-store");
  private static final Header NO_SNIFF = new Header("X-Content-Type-Options", "nosniff");
  private static final Header AUTHENTICATE = new Header("WWW-Authenticate", "ApiKey");

  /** A body other than problem details. Its headers include the content type. */
  record Page(List<Header> headers, Template text) {}

  /**
   * How one code is answered.
   *
   * @param page what replaces the problem details
   * @param html what browsers get
   */
  record Form(
      int status,
      ProblemBody problem,
      @Nullable Page page,
      PageChoice html,
      List<HeaderTemplate> headers,
      boolean retryAfter) {}

  private final List<HeaderStyle> styles;
  private final List<HeaderTemplate> customHeaders;
  private final Map<RefusalCode, Form> forms;
  private final Cors cors;

  Responses(
      List<HeaderStyle> styles,
      List<HeaderTemplate> customHeaders,
      Map<RefusalCode, Form> forms,
      Cors cors) {
    this.styles = styles;
    this.customHeaders = customHeaders;
    this.forms = forms;
    this.cors = cors;
  }

  /**
   * Gives the headers that tell a client where it stands, from statuses in order of nearness. Where
   * the app's own limit leaves less, its figures are left to stand.
   */
  public void describe(
      ResponseContext to,
      List<LimitStatus> statuses,
      Response app,
      BiConsumer<String, String> out) {
    if (statuses.isEmpty()) {
      return;
    }
    if (AppLimitHeaders.remaining(app) > statuses.get(0).remaining() && app.status() != 429) {
      write(to, statuses, null, out);
      return;
    }
    List<Header> own = new ArrayList<>();
    write(to, statuses, null, (name, value) -> own.add(new Header(name, value)));
    AppLimitHeaders.withoutRoomier(own, statuses.get(0).remaining(), app)
        .forEach(header -> out.accept(header.name(), header.value()));
  }

  /** As above, for an app that says nothing of its own limits. */
  public void describe(
      ResponseContext to, List<LimitStatus> statuses, BiConsumer<String, String> out) {
    describe(to, statuses, Response.of(200), out);
  }

  private void write(
      @Nullable ResponseContext to,
      List<LimitStatus> standings,
      @Nullable Refusal refusal,
      BiConsumer<String, String> out) {
    for (HeaderStyle style : styles) {
      style.write(standings, out);
    }
    HeaderTemplate.write(customHeaders, new Variable.Scope(to, standings.get(0), refusal), out);
    for (LimitStatus status : standings) {
      HeaderTemplate.write(status.policy().headers(), new Variable.Scope(to, status, refusal), out);
    }
  }

  public boolean hasChallengePage(RefusalCode code) {
    return requireNonNull(forms.get(code)).html().challenge() != null;
  }

  /** Whether this request would be shown a challenge with a refusal of this code. */
  public boolean challenges(RefusalCode code, Request request) {
    return requireNonNull(forms.get(code)).html().challenges(request);
  }

  /** The page with a challenge in it, for a request of which {@link #challenges} holds. */
  public Reply challenge(Refusal refusal, ResponseContext to, String markup) {
    return reply(refusal, to, markup);
  }

  /** Takes null for a refusal that comes before any request has been read. */
  public Reply reply(Refusal refusal, @Nullable ResponseContext to) {
    return reply(refusal, to, null);
  }

  private Reply reply(Refusal refusal, @Nullable ResponseContext to, @Nullable String challenge) {
    Form form = requireNonNull(forms.get(refusal.code()));
    String origin = to == null ? null : cors.allowed(to.attributes().request());
    if (to != null && origin != null && to.attributes().preflight()) {
      return new Reply(
          refusal.code(), 204, cors.passPreflight(origin, to.attributes().request()), "");
    }
    List<Header> headers = new ArrayList<>();
    BiConsumer<String, String> out = (name, value) -> headers.add(new Header(name, value));
    Variable.Scope scope = new Variable.Scope(to, refusal.cause(), refusal, challenge);
    boolean tellWait = form.retryAfter() && refusal.waitMillis() > 0;
    if (tellWait) {
      out.accept("Retry-After", Long.toString(Units.seconds(refusal.waitMillis())));
    }
    if (!refusal.statuses().isEmpty()) {
      write(to, refusal.statuses(), refusal, out);
    }
    HeaderTemplate.write(form.headers(), scope, out);
    if (to != null) {
      to.authenticate(refusal.code(), form.status())
          .forEach(line -> out.accept("WWW-Authenticate", line));
    } else if (form.status() == 401) {
      headers.add(AUTHENTICATE);
    }
    if (origin != null) {
      cors.expose(origin, headers);
    }
    headers.add(NO_STORE);
    Page html =
        challenge != null
            ? form.html().challenge()
            : to == null ? null : form.html().plainFor(to.attributes().request());
    Page page = html != null ? html : form.page();
    if (page == null) {
      headers.add(ProblemBody.TYPE);
      return new Reply(
          refusal.code(), form.status(), headers, form.problem().body(refusal, scope, tellWait));
    }
    headers.addAll(page.headers());
    headers.add(NO_SNIFF);
    return new Reply(refusal.code(), form.status(), headers, page.text().fill(scope));
  }
}
