package dev.levee.core.verdict;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.Client;
import dev.levee.core.client.Clients;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.event.Event;
import dev.levee.core.event.Visit;
import dev.levee.core.http.Body;
import dev.levee.core.http.Code;
import dev.levee.core.http.Reply;
import dev.levee.core.match.Facts;
import dev.levee.core.respond.Addressee;
import dev.levee.core.respond.Refusal;
import dev.levee.core.rule.Subject;
import dev.levee.core.rule.Tier;
import dev.levee.core.yaml.Units;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One request on its way through the gate: what is known of it, and the ways that it can end. */
final class Call implements Subject.Source, Addressee {
  private static final int MAX_EVENT_PATH = 200;
  private static final int MAX_EVENT_METHOD = 20;

  private final Setup setup;
  private final Gate.Parts parts;
  private final Exchange exchange;
  private final Facts facts;
  private final long startMillis;
  private final List<Tier> tiers;
  private final boolean preflight;
  private Body body = Body.EMPTY;

  Call(Setup setup, Gate.Parts parts, Exchange exchange, Facts facts, long startMillis) {
    this.setup = setup;
    this.parts = parts;
    this.exchange = exchange;
    this.facts = facts;
    this.startMillis = startMillis;
    List<Tier> found = setup.tiers().find(facts);
    this.tiers = found.isEmpty() ? setup.untiered() : found;
    this.preflight = facts.preflight();
  }

  Setup setup() {
    return setup;
  }

  Gate.Parts parts() {
    return parts;
  }

  Exchange exchange() {
    return exchange;
  }

  long startMillis() {
    return startMillis;
  }

  long nowMillis() {
    return parts.clock().millis();
  }

  /**
   * One, unless the path is ambiguous: then the request answers to each tier that it could mean.
   */
  List<Tier> tiers() {
    return tiers;
  }

  boolean preflight() {
    return preflight;
  }

  boolean spared() {
    return setup.rules().spares(facts.client());
  }

  boolean readsBody() {
    for (Tier tier : tiers) {
      if (tier.readsBody()) {
        return !preflight;
      }
    }
    return false;
  }

  Call withBody(byte @Nullable [] bytes) {
    body = Body.of(exchange, bytes);
    return this;
  }

  @Override
  public Facts facts() {
    return facts;
  }

  @Override
  public @Nullable String tierName() {
    return tiers.get(0).name();
  }

  @Override
  public Body body() {
    return body;
  }

  @Override
  public Clients clients() {
    return setup.rules().clients();
  }

  @Override
  public KeyedHash hash() {
    return parts.hash();
  }

  /** The path as events name it. */
  String path() {
    return cut(facts.target().path(), MAX_EVENT_PATH);
  }

  private static String cut(String text, int length) {
    return text.length() <= length
        ? text
        : text.substring(
            0, Character.isHighSurrogate(text.charAt(length - 1)) ? length - 1 : length);
  }

  void report(Event.Detail detail) {
    Client client = facts.client();
    Visit visit =
        new Visit(
            setup.service(),
            client.id(),
            client.network(),
            spared(),
            tierName(),
            cut(facts.method(), MAX_EVENT_METHOD),
            path());
    parts.events().accept(new Event(nowMillis(), visit, detail, 1));
  }

  /** Ends the call as the store's answer says. */
  void settle(Bill bill) {
    switch (bill.status()) {
      case ADMITTED -> {
        bill.reportShadows(this);
        admit(Outcome.ALLOWED, bill);
      }
      case UNCHECKED -> admit(Outcome.ALLOWED, Bill.EMPTY);
      case UNAVAILABLE -> refuse(Outcome.UNAVAILABLE, null, Refusal.of(Code.STORE_UNAVAILABLE));
      case REFUSED -> {
        Event.LimitReached reached = bill.reached();
        report(reached);
        Blocks.countAttempts(
            this,
            Blocks.bansOn(this, limit -> limit.chargesLate() && bill.violates(limit)),
            () -> {});
        refuse(Outcome.LIMITED, reached.limit(), bill.refusal());
      }
    }
  }

  void admit(Outcome outcome, Bill bill) {
    ApiKey key = facts.client().key();
    if (key != null
        && outcome == Outcome.ALLOWED
        && setup.keyUses().add(key.name(), facts.client().network(), startMillis / Units.MINUTE)) {
      report(new Event.KeyUsed());
    }
    exchange.decide(new Admission(this, outcome, bill));
  }

  void refuse(Outcome outcome, @Nullable String rule, Refusal refusal) {
    Reply reply = setup.rules().responses().reply(refusal, this);
    exchange.decide(new Verdict.Refused(outcome, tierName(), facts.client().id(), rule, reply));
  }
}
