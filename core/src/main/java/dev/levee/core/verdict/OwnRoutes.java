package dev.levee.core.verdict;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.levee.core.challenge.ChallengePage;
import dev.levee.core.challenge.PassCookie;
import dev.levee.core.challenge.Passes;
import dev.levee.core.challenge.Ticket;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.Event;
import dev.levee.core.http.FormFields;
import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.units.Units;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Answers the routes under {@code /.levee/}: the challenge's script, and the trade of a solution
 * for a pass.
 *
 * <p>Wrong and right solutions have separate allowances. With one for the address, the scanner that
 * got it blocked could use that up and keep its neighbours out.
 */
final class OwnRoutes {
  static final int WRONG_SOLUTIONS_A_MINUTE = 20;

  /** More than one, because the page sends a solution again if the answer was lost. */
  static final int USES_OF_A_SOLUTION = 5;

  private static final int MAX_BODY_BYTES = 1024;
  private static final String UNKNOWN_RULE = "challenge";
  private static final CounterSpec WRONG =
      new CounterSpec("wrong-solutions", new Algorithm.Sliding(Units.MINUTE), 0, false, false);
  private static final CounterSpec USES =
      new CounterSpec("solutions", new Algorithm.Sliding(Passes.TICKET_MILLIS), 0, false, false);
  private static final Header NO_SNIFF = new Header("X-Content-Type-Options", "nosniff");
  private static final Reply SCRIPT =
      new Reply(
          RefusalCode.CHALLENGE_REQUIRED,
          200,
          List.of(
              new Header("Content-Type", "text/javascript; charset=utf-8"),
              new Header("Cache-Control", "max-age=3600"),
              NO_SNIFF),
          ChallengePage.SCRIPT);

  private OwnRoutes() {}

  /** Answers the request if it is for one of these routes. */
  static boolean answers(RequestContext context) {
    String path = context.attributes().target().path();
    if (!path.startsWith(ChallengePage.ROOT)
        || !(path + "/").startsWith(ChallengePage.ROOT + "/")) {
      return false;
    }
    String method = context.attributes().method();
    boolean reads = method.equals("GET") || method.equals("HEAD");
    if (reads && path.equals(ChallengePage.SCRIPT_PATH)) {
      context.exchange().decide(new Verdict.Served(SCRIPT));
    } else if (reads && path.equals(ChallengePage.PASS_PATH)) {
      tellWhetherHeld(context);
    } else if (method.equals("POST") && path.equals(ChallengePage.PASS_PATH)) {
      if (!BlockCheck.refusesEvenWithPass(context)) {
        context
            .exchange()
            .readBody(
                MAX_BODY_BYTES,
                bytes -> check(context, bytes == null ? "" : new String(bytes, ISO_8859_1)));
      }
    } else {
      send(context, 404, "{\"title\":\"Levee has no such route\",\"status\":404}");
    }
    return true;
  }

  /**
   * The page cannot read the cookie. It asks here, to tell a refused cookie from a changed address.
   */
  private static void tellWhetherHeld(RequestContext context) {
    if (context.holdsPass()) {
      send(context, 200, "{\"pass\":true}");
    } else if (PassCookie.read(context.exchange()).isEmpty()) {
      send(context, 200, "{\"pass\":false,\"cookie\":false}");
    } else {
      send(
          context,
          200,
          "{\"pass\":false,\"cookie\":true,\"ticket\":\""
              + Challenges.ticket(context, "0")
              + "\"}");
    }
  }

  private static void check(RequestContext context, String form) {
    Ticket ticket = Ticket.parse(field(form, "ticket"));
    String network = context.attributes().client().network();
    if (ticket != null
        && context
            .state()
            .passes()
            .accepts(ticket, field(form, "proof"), network, context.nowMillis())) {
      boolean https = !field(form, "https").isEmpty();
      charge(
          context,
          Charge.of(USES, ticket.signature(), USES_OF_A_SOLUTION, 1),
          uses -> grant(context, ticket, https, uses));
    } else {
      charge(
          context,
          Charge.of(WRONG, network, WRONG_SOLUTIONS_A_MINUTE, 1),
          unused -> reject(context, ticket));
    }
  }

  /** Goes on unless the allowance is used up. An unreachable Redis keeps nobody from a pass. */
  private static void charge(RequestContext context, Charge charge, Consumer<ChargeResult> then) {
    context
        .dependencies()
        .store()
        .charge(
            List.of(charge),
            result -> {
              if (result.status() != ChargeResult.Status.REFUSED) {
                then.accept(result);
                return;
              }
              report(context, Event.ChallengeStep.FAILED, null);
              long waitSeconds = Units.seconds(result.states().get(0).waitMillis());
              send(
                  context,
                  429,
                  "{\"pass\":false}",
                  new Header("Retry-After", Long.toString(waitSeconds)));
            });
  }

  private static void grant(
      RequestContext context, Ticket ticket, boolean https, ChargeResult uses) {
    // One solution is one pass, however often it is sent. Operators judge a block by that count.
    if (uses.states().isEmpty() || uses.states().get(0).used() <= 1) {
      report(context, Event.ChallengeStep.PASSED, ticket);
    }
    String pass =
        context.state().passes().pass(context.attributes().client().network(), context.nowMillis());
    long lastsMillis = context.state().rules().challenge().lastsMillis();
    send(
        context,
        200,
        "{\"pass\":true}",
        PassCookie.set(pass, context.exchange(), lastsMillis, https));
  }

  /** With a new ticket, a visitor whose address changed or whose phone was slow can try again. */
  private static void reject(RequestContext context, @Nullable Ticket ticket) {
    report(context, Event.ChallengeStep.FAILED, ticket);
    String next = Challenges.ticket(context, ticket == null ? "0" : ticket.ruleTag());
    send(context, 403, "{\"pass\":false,\"ticket\":\"" + next + "\"}");
  }

  private static void report(
      RequestContext context, Event.ChallengeStep step, @Nullable Ticket ticket) {
    Decision block = BlockCheck.passable(context);
    if (block != null) {
      context.report(new Event.Challenge(step, block.scenario(), Event.PassableBlock.of(block)));
    } else {
      String rule = ticket == null ? null : context.state().challengeRules().get(ticket.ruleTag());
      context.report(new Event.Challenge(step, rule == null ? UNKNOWN_RULE : rule, null));
    }
  }

  private static String field(String form, String name) {
    List<String> values = FormFields.fields(form, name);
    return values.isEmpty() ? "" : values.get(0);
  }

  private static void send(RequestContext context, int status, String json, Header... more) {
    List<Header> headers = new ArrayList<>(List.of(more));
    headers.add(new Header("Content-Type", "application/json"));
    headers.add(new Header("Cache-Control", "no-store"));
    context
        .exchange()
        .decide(
            new Verdict.Served(new Reply(RefusalCode.CHALLENGE_REQUIRED, status, headers, json)));
  }
}
