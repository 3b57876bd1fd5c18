package dev.levee.core.challenge;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.levee.core.client.KeyedHash;
import dev.levee.core.units.Units;
import java.security.MessageDigest;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Signs and checks tickets and passes. Each is bound to one service and to one network: an IPv4
 * address or an IPv6 prefix. Any pod that has the service's secret accepts them. Thread-safe.
 */
public final class Passes {
  /** Long enough for a slow phone. The page asks for a new ticket if it needed longer. */
  public static final long TICKET_MILLIS = 5 * Units.MINUTE;

  /** How far the clock of the pod that signed may be ahead of this one's. */
  private static final long MAX_SKEW_MILLIS = Units.MINUTE;

  private record Key(String secret, KeyedHash hash) {}

  private final ChallengeConfig config;
  private final String service;
  private final KeyedHash shared;
  private volatile @Nullable Key key;

  /** Follows the secret of {@code shared}, which changes once when a pod learns it from Redis. */
  public Passes(ChallengeConfig config, String service, KeyedHash shared) {
    this.config = config;
    this.service = service;
    this.shared = shared;
  }

  public String ticket(String network, String ruleTag, long nowMillis) {
    String signed =
        Long.toString(nowMillis, 36)
            + "."
            + config.difficulty()
            + "."
            + ruleTag
            + "."
            + Integer.toUnsignedString(ThreadLocalRandom.current().nextInt(), 36);
    return signed + "." + sign("ticket", signed, network);
  }

  /** Whether the ticket is recent, was given to this network, and is solved by the proof. */
  public boolean accepts(Ticket ticket, String proof, String network, long nowMillis) {
    return isWithin(ticket.issuedMillis(), TICKET_MILLIS, nowMillis)
        && ProofOfWork.holds(ticket, proof)
        && same(ticket.signature(), sign("ticket", ticket.signed(), network));
  }

  /**
   * {@code ISSUED.SIGNATURE}. It holds its start, not its end, so a shorter {@code lasts} applies
   * at once.
   */
  public String pass(String network, long nowMillis) {
    String issued = Long.toString(nowMillis, 36);
    return issued + "." + sign("pass", issued, network);
  }

  /** Whether one of these passes, as {@link PassCookie#read} gives them, holds on this network. */
  public boolean anyHolds(List<String> passes, String network, long nowMillis) {
    for (String pass : passes) {
      int dot = pass.indexOf('.');
      String issued = pass.substring(0, dot);
      if (isWithin(Long.parseLong(issued, 36), config.lastsMillis(), nowMillis)
          && same(pass.substring(dot + 1), sign("pass", issued, network))) {
        return true;
      }
    }
    return false;
  }

  private static boolean isWithin(long issuedMillis, long lifeMillis, long nowMillis) {
    return issuedMillis <= nowMillis + MAX_SKEW_MILLIS && nowMillis - issuedMillis < lifeMillis;
  }

  private static boolean same(String given, String expected) {
    return MessageDigest.isEqual(given.getBytes(ISO_8859_1), expected.getBytes(ISO_8859_1));
  }

  /**
   * The key is not the shared one: that hashes text which clients choose, and some see the result.
   */
  private String sign(String kind, String text, String network) {
    String secret = shared.secret();
    Key current = key;
    if (current == null || !current.secret().equals(secret)) {
      current = new Key(secret, new KeyedHash("challenge\n" + service + "\n" + secret));
      key = current;
    }
    return current.hash().of(kind + " " + text + " " + network);
  }
}
