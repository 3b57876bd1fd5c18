package dev.levee.cli.replay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.levee.cli.accesslog.LogEntry;
import dev.levee.core.classify.InvalidRequest;
import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.decision.Decisions;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.limit.MemoryStore;
import dev.levee.core.net.Address;
import dev.levee.core.verdict.Exchange;
import dev.levee.core.verdict.Gate;
import dev.levee.core.verdict.Outcome;
import dev.levee.core.verdict.Verdict;
import dev.levee.detector.scenario.DetectionSettings;
import dev.levee.detector.scenario.InMemoryDetector;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A sidecar and a detector in one thread, whose clock is the log's.
 *
 * <p>The log was written with nobody blocked, and a real client might have stopped or gone on. So a
 * blocked client's requests are counted as blocked and still meet the limits, which shows what each
 * rule would do by itself. The app's answers to them are no evidence: it would not have seen them.
 */
final class Replayer implements ReorderBuffer.Player {
  private record Timer(long dueMillis, long order, Played request, Runnable task) {}

  private final Summary summary;
  private final boolean offersPass;
  private final HostnameAddresses peers = new HostnameAddresses();
  private final DecisionTable decisions;
  private final InMemoryDetector steps;
  private final Gate gate;
  private final PriorityQueue<Timer> timers =
      new PriorityQueue<>(
          Comparator.comparingLong(Timer::dueMillis).thenComparingLong(Timer::order));
  private long timersSet;
  private long nowMillis;
  private @Nullable Played current;

  Replayer(Config config, Summary summary) {
    this.summary = summary;
    offersPass = config.rules().offersPassOnBlock();
    InstantSource clock = new LogClock();
    decisions = new DecisionTable(clock, config.memory().maxDecisions());
    steps =
        new InMemoryDetector(
            new DetectionSettings(config.service(), config.detector(), config.rules()::neverBlocks),
            this::found);
    MemoryStore store = new MemoryStore(clock, config.memory().maxSubjects());
    KeyedHash hash =
        new KeyedHash(Objects.requireNonNullElse(config.rules().clients().hashSecret(), "replay"));
    gate =
        new Gate(
            config,
            new Gate.Dependencies(
                store,
                new NotedBlocks(),
                ApiKeyLookup.NONE,
                JwtVerifier.NONE,
                hash,
                this::seen,
                clock));
  }

  @Override
  public void play(LogEntry entry) {
    runTimers(entry.timeMillis());
    nowMillis = Math.max(nowMillis, entry.timeMillis());
    summary.spans(nowMillis);
    InvalidRequest invalid =
        switch (entry.method()) {
          case LogEntry.NOT_HTTP -> InvalidRequest.NOT_HTTP;
          case LogEntry.TLS -> InvalidRequest.TLS_HANDSHAKE;
          case "CONNECT" -> InvalidRequest.CONNECT;
          default -> null;
        };
    if (invalid != null) {
      current = null;
      gate.reportInvalid(peers.addressOf(entry.client()), invalid);
    }
    if (invalid != null || entry.target().isEmpty()) {
      summary.withoutRequest++;
      return;
    }
    Played request = new Played(entry, peers.addressOf(entry.client()));
    current = request;
    gate.judge(request);
  }

  @Override
  public void finish() {
    runTimers(Long.MAX_VALUE);
    gate.warnings(0).forEach(warning -> summary.warnings.add(warning.message()));
  }

  private void runTimers(long untilMillis) {
    while (!timers.isEmpty() && timers.element().dueMillis() <= untilMillis) {
      Timer timer = timers.remove();
      nowMillis = Math.max(nowMillis, timer.dueMillis());
      current = timer.request();
      timer.task().run();
    }
  }

  private boolean blocked() {
    return current != null && current.block != null;
  }

  private void seen(Event event) {
    if (!blocked() || event.detail() instanceof Event.LimitReached) {
      steps.see(event, nowMillis);
    }
    if (event.detail() instanceof Event.LimitReached reached
        && reached.cause() == Event.Cause.SHADOW) {
      summary.shadowed.add(peers.named(event.request().client()), reached.limit());
    }
  }

  private void found(AttackRecord.Attack attack) {
    if (attack.enforced()) {
      decisions.add(attack.decision());
    }
    summary.found(peers.named(attack));
  }

  private final class LogClock implements InstantSource {
    @Override
    public long millis() {
      return nowMillis;
    }

    @Override
    public Instant instant() {
      return Instant.ofEpochMilli(nowMillis);
    }
  }

  /** Notes the block that a request meets, and lets the request go on. */
  private final class NotedBlocks implements Decisions {
    @Override
    public @Nullable Decision blockOn(Address address, long atMillis, Predicate<Decision> applies) {
      note(decisions.blockOn(address, atMillis, applies));
      return null;
    }

    @Override
    public @Nullable Decision blockOn(String identity, long atMillis, Predicate<Decision> applies) {
      note(decisions.blockOn(identity, atMillis, applies));
      return null;
    }

    private void note(@Nullable Decision block) {
      if (block != null && current != null && current.block == null && !current.decided) {
        current.block = block;
      }
    }

    @Override
    public double factor(String tier, long atMillis) {
      return decisions.factor(tier, atMillis);
    }

    @Override
    public void add(Decision decision) {
      if (!blocked()) {
        decisions.add(decision);
      }
    }
  }

  private final class Played implements Exchange {
    private final LogEntry entry;
    private final Address peer;
    private @Nullable Decision block;
    private boolean decided;

    Played(LogEntry entry, Address peer) {
      this.entry = entry;
      this.peer = peer;
    }

    @Override
    public String method() {
      return entry.method();
    }

    @Override
    public String target() {
      return entry.target();
    }

    @Override
    public Address peer() {
      return peer;
    }

    @Override
    public @Nullable String header(String name) {
      // A logged user name is what is left of Basic credentials.
      if (entry.user() != null && name.equals("authorization")) {
        return "Basic "
            + Base64.getEncoder().encodeToString((entry.user() + ":?").getBytes(ISO_8859_1));
      }
      return entry.headers().get(name);
    }

    @Override
    public boolean fromLog() {
      return true;
    }

    @Override
    public List<String> headers(String name) {
      String value = header(name);
      return value == null ? List.of() : List.of(value);
    }

    @Override
    public void readBody(int maxBytes, Consumer<byte @Nullable []> done) {
      done.accept(new byte[0]);
    }

    @Override
    public void after(long delayMillis, Runnable task) {
      timers.add(new Timer(nowMillis + delayMillis, timersSet++, this, task));
    }

    /** Every client of a log waited for its answer. */
    @Override
    public void onLeave(Runnable task) {}

    @Override
    public void decide(Verdict verdict) {
      decided = true;
      summary.requests++;
      if (block != null) {
        summary.blocked.add(peers.named(block.target()), block.scenario());
        summary.passable += offersPass && block.passable() ? 1 : 0;
      }
      if (verdict instanceof Verdict.Admitted admitted) {
        if (admitted.outcome() == Outcome.ALLOWED) {
          summary.busiest.count(admitted.address(), admitted.trustedPeer() ? null : entry.client());
        }
        if (entry.status() != LogEntry.NO_STATUS) {
          admitted.answered(new LoggedResponse(entry), (name, value) -> {});
        }
        admitted.finished();
      } else if (verdict instanceof Verdict.Refused refused) {
        RefusalCounts refusals =
            switch (refused.outcome()) {
              case LIMITED -> summary.limited;
              case CHALLENGED -> summary.challenged;
              default -> summary.filtered;
            };
        refusals.add(
            peers.named(refused.client()),
            Objects.requireNonNullElse(refused.rule(), "a key that is required"));
      }
    }
  }
}
