package dev.levee.core.verdict;

import dev.levee.core.classify.Redirect;
import dev.levee.core.classify.Trait;
import dev.levee.core.event.Event;
import dev.levee.core.http.Response;
import dev.levee.core.login.BodyStart;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tells the detector how the app answered a login, or a request that may be a probe. */
final class ResponseReporter {
  private ResponseReporter() {}

  /** Returns what must see the answer's body before all can be reported, if anything. */
  static @Nullable BodyStart report(RequestContext context, Response response) {
    int status = response.status();
    Set<Trait> traits =
        context
            .state()
            .evidence()
            .sampler()
            .sample(context.attributes(), response, context.startMillis());
    // Whether a post to a login is suspicious depends on its credentials.
    boolean leftToLogin = Redirect.isRedirect(status) && LoginReporter.postsToLoginPath(context);
    if (traits != null && !leftToLogin) {
      EventReporter.report(context, new Event.ResponseSeen(status), traits, 1);
    }
    return LoginReporter.watch(context, response);
  }

  /**
   * Reports a probe that Levee refused itself, so that adding a rule hides nothing from the
   * detector.
   */
  static void reportRefused(RequestContext context, int status) {
    Set<Trait> traits =
        context
            .state()
            .evidence()
            .sampler()
            .sampleRefused(context.attributes(), context.startMillis());
    if (traits != null) {
      EventReporter.report(context, new Event.ResponseSeen(status), traits, 1);
    }
  }
}
