package dev.levee.core.verdict;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.Client;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.http.NormalizedPath;
import dev.levee.core.http.Request;
import dev.levee.core.limit.MemoryStore;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.net.Address;
import dev.levee.core.rule.Allowance;
import dev.levee.core.rule.Filter;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Tier;
import java.time.InstantSource;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a request would meet on a pod that has seen no other. The real gate gives the verdict.
 *
 * @param path the likeliest reading of the path, and others if the request meets several tiers
 * @param filters those that match, shadow ones included
 * @param blockAfterLimits the limits that count it toward a block
 */
public record RequestExplanation(
    Client client,
    boolean neverBlock,
    List<String> path,
    List<Tier> tiers,
    List<Filter> filters,
    List<AppliedLimit> limits,
    List<Limit> blockAfterLimits,
    Verdict verdict) {

  private static final int MAX_PATHS = 8;

  /** A limit that applies, with what it allows this client and what the request costs. */
  public record AppliedLimit(Limit limit, Allowance allowance, String subject, long cost) {}

  public static RequestExplanation of(
      Config config, Request request, byte[] body, JwtVerifier tokens, InstantSource clock) {
    KeyedHash hash =
        new KeyedHash(requireNonNullElse(config.rules().clients().hashSecret(), "explain"));
    Gate gate =
        new Gate(
            config,
            new Gate.Dependencies(
                new MemoryStore(clock, 10_000),
                new DecisionTable(clock, 100),
                ApiKeyLookup.NONE,
                tokens,
                hash,
                event -> {},
                clock));
    Trial trial = new Trial(request, body);
    RequestContext context = gate.open(trial).withBody(body);
    gate.judge(trial);
    RequestAttributes attributes = context.attributes();
    return new RequestExplanation(
        attributes.client(),
        context.neverBlock(),
        attributes.target().readings().stream()
            .limit(context.tiers().size() > 1 ? MAX_PATHS : 1)
            .map(NormalizedPath::text)
            .toList(),
        context.tiers().stream().filter(tier -> tier.name() != null).toList(),
        config.rules().filters().stream()
            .filter(
                filter ->
                    filter.catches(attributes)
                        && !(filter.challenge() && context.skipsChallenges()))
            .toList(),
        LimitChecks.of(context).all().stream()
            .filter(check -> !check.isReservation())
            .map(
                check ->
                    new AppliedLimit(
                        check.limit(),
                        check.allowance(),
                        check.charge().subject(),
                        check.charge().cost()))
            .toList(),
        AutoBlocker.blockAfterLimits(context, limit -> true),
        requireNonNull(trial.verdict, "a first request never waits"));
  }

  private static final class Trial implements Exchange {
    private final Request request;
    private final byte[] body;
    private @Nullable Verdict verdict;

    Trial(Request request, byte[] body) {
      this.request = request;
      this.body = body;
    }

    @Override
    public String method() {
      return request.method();
    }

    @Override
    public String target() {
      return request.target();
    }

    @Override
    public Address peer() {
      return request.peer();
    }

    @Override
    public @Nullable String header(String name) {
      return request.header(name);
    }

    @Override
    public List<String> headers(String name) {
      return request.headers(name);
    }

    @Override
    public void readBody(int maxBytes, Consumer<byte[]> done) {
      done.accept(body);
    }

    @Override
    public void after(long delayMillis, Runnable task) {
      // The only wait that a first request can meet is for a token's keys, and a trial has no time.
      if (delayMillis > 0) {
        task.run();
      }
    }

    @Override
    public void onLeave(Runnable task) {}

    @Override
    public void decide(Verdict given) {
      verdict = given;
    }
  }
}
