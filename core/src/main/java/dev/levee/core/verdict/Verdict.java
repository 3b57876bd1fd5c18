package dev.levee.core.verdict;

import dev.levee.core.http.BodyTap;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.http.Response;
import dev.levee.core.net.Address;
import dev.levee.core.overload.Priority;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The answer for one request. */
public sealed interface Verdict {
  Outcome outcome();

  /** The name of the tier that the request met. */
  @Nullable String tier();

  /** The request goes to the app. */
  non-sealed interface Admitted extends Verdict {
    /** The client's address, as far as trusted proxies tell it. */
    Address address();

    /** Whether the peer is a trusted proxy, whose forwarding headers may be passed on. */
    boolean trustedPeer();

    /** Lower-case names of request headers that must not reach the app. */
    List<String> hiddenHeaders();

    /** Call once, when the app's answer begins. Gives the headers to set on its response. */
    void answered(Response response, BiConsumer<String, String> headers);

    /** What must see the response's body, if anything. Ask after {@link #answered}. */
    default @Nullable BodyTap bodyTap() {
      return null;
    }

    /** Call in place of {@link #answered} if the app gave no answer. Gives what to send instead. */
    Reply failed(RefusalCode code);

    /** Whom the request counts for when clients take turns at an overloaded app. */
    default String client() {
      return address().toString();
    }

    default Priority priority() {
      return Priority.NORMAL;
    }

    /**
     * Like {@link #failed}, for a request that an overloaded app never got. It uses no allowance.
     */
    default Reply shed(long retryAfterMillis) {
      return failed(RefusalCode.OVERLOADED);
    }

    /** Whether the request holds a concurrency slot, which {@link #finished} will free. */
    default boolean holdsSlot() {
      return false;
    }

    /** Call exactly once, when the exchange is over in any way, even if the client had left. */
    void finished();
  }

  /**
   * Levee answers.
   *
   * @param client an address, a range or an identity; safe to log
   * @param rule the name of the limit, filter or scenario that refused
   */
  record Refused(
      Outcome outcome, @Nullable String tier, String client, @Nullable String rule, Reply reply)
      implements Verdict {}

  /** The request was for one of Levee's own routes, which no rule applies to. */
  record Served(Reply reply) implements Verdict {
    @Override
    public Outcome outcome() {
      return Outcome.EXEMPT;
    }

    @Override
    public @Nullable String tier() {
      return null;
    }
  }
}
